// What a primary and its workers say to each other over node:cluster's channel. Both run the same code.
import type { Refusal } from '../../listeners/admission/seats.ts';
import type { PlaybackCommand, PlaybackLevels, Transport } from '../../screening/playback/player.ts';
import type { BackstageMethods, Bulletin, Call, Reply, Report } from '../messages.ts';
import type { Slot } from './frame-store.ts';

/** A worker's descriptor of the frame store: after the standard three, and the channel. */
export const FRAME_STORE_FD = 4;

export interface FrameNotice extends Slot {
  readonly type: 'frame';
  readonly feed: string;
}

export type ToWorker = Bulletin | FrameNotice | Call | Reply;
export type ToPrimary = Report | Call | Reply;

export type Operation = Exclude<keyof Transport, 'settings'>;

/** What a worker may ask of the primary. It names its own seats and private screenings. */
export interface PrimaryMethods extends BackstageMethods {
  checkConnection(address: string): Promise<Refusal | undefined>;
  admit(seat: number, address: string): Promise<Refusal | undefined>;
  release(seat: number): void;
  openPrivate(id: string, room: string): Promise<void>;
  operate(id: string, operation: Operation, args: readonly unknown[]): Promise<void>;
  command(id: string, command: PlaybackCommand): Promise<PlaybackLevels>;
  closePrivate(id: string): Promise<void>;
  /** A line as pino writes it. */
  log(line: string): void;
}
