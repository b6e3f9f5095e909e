// What an origin and its edges say to each other beyond `../messages.ts`, and on which subjects.
import type { Quality } from '../../broadcast/subscription.ts';
import type { Packet } from '../h264/packet.ts';
import type { BackstageMethods, Bulletin, Call, Reply, Report } from '../messages.ts';

/** Each follows the prefix that `--nats-subject` sets. An id is a sender's, as in `wire.ts`. */
export const SUBJECTS = {
  rooms: 'rooms',
  picture: (room: string) => `picture.${room}`,
  sound: (room: string) => `sound.${room}`,
  edge: (id: string) => `edge.${id}`,
  origin: (id: string) => `origin.${id}`,
  /** Apart from an edge's other calls, so that NATS's permissions can withhold it. */
  booth: (id: string) => `booth.${id}`,
} as const;

export interface Picture extends Packet {
  readonly type: 'picture';
  readonly feed: string;
  /** Rises by one for each frame. */
  readonly serial: number;
  /** By the origin's monotonic clock, so only the differences mean anything. */
  readonly sentAtMs: number;
  /** Only in a replay: how many frames of it follow. */
  readonly following?: number | undefined;
}

/** Stands in for frames while a picture stands still, so that an edge can tell that it lacks the last. */
export interface Still {
  readonly type: 'still';
  readonly feed: string;
  readonly serial: number;
}

/** The origin's settings that hold at every edge. */
export interface Policy {
  readonly type: 'policy';
  readonly qualities: readonly { readonly room: string; readonly quality: Quality }[];
  readonly bans: readonly string[];
}

/** The sender has read its settings again. */
export interface Reload {
  readonly type: 'reload';
}

/** The sender is stopping. */
export interface Farewell {
  readonly type: 'farewell';
}

export type ToEdge = Bulletin | Picture | Still | Policy | Reload | Farewell | Call | Reply;
export type ToOrigin = Report | Farewell | Call | Reply;

export interface OriginMethods extends BackstageMethods {
  /** Sends the caller a room's frames since the last key frame, and then replies. */
  replay(room: string): void;
}
