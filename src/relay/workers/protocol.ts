// What a primary and its workers say to each other over node:cluster's channel. Both run the same code.
import type { Refusal } from '../../listeners/admission/seats.ts';
import type { PlaybackCommand, Player } from '../../screening/playback/player.ts';
import type { DownstreamMessage, UpstreamMessage, UpstreamMethods } from '../messages.ts';
import type { RpcMessage } from '../rpc.ts';
import type { Slot } from './frame-store.ts';

/** A worker's descriptor of the frame store: after the standard three, and the channel. */
export const FRAME_STORE_FD = 4;

export interface FrameNotice extends Slot {
  readonly type: 'frame';
  readonly feed: string;
}

export type ToWorker = DownstreamMessage | FrameNotice | RpcMessage;
export type ToPrimary = UpstreamMessage | RpcMessage;

/** What a worker may ask of the primary. It names its own seats and private screenings. */
export interface PrimaryMethods extends UpstreamMethods {
  checkConnection(address: string): Promise<Refusal | undefined>;
  admit(seat: number, address: string): Promise<Refusal | undefined>;
  release(seat: number): void;
  openPrivate(id: string, room: string): Promise<void>;
  command(id: string, command: PlaybackCommand): ReturnType<Player['send']>;
  closePrivate(id: string): Promise<void>;
  /** A line as pino writes it. */
  log(line: string): void;
}
