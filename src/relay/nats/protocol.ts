// What an origin and its edges say to each other beyond `../messages.ts`, and on which subjects.

import * as v from 'valibot';
import type { Quality } from '../../broadcast/subscription.ts';
import { QUALITIES } from '../../broadcast/subscription.ts';
import { MAX_FRAME } from '../../media/frame.ts';
import { ROOM_NAME } from '../../terminal/user-name-options.ts';
import type { Packet } from '../h264/packet.ts';
import type { BackstageMethods, Bulletin, Call, Reply, Report } from '../messages.ts';
import { MAX_TEXT_CHARS, MAX_TRACKS } from '../messages.ts';
import { WireError } from './framing.ts';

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

// Whatever comes from NATS may come from anyone, so it is checked before it is believed.

const MAX_ROOMS = 1000;

export const TEXT = v.pipe(v.string(), v.maxLength(MAX_TEXT_CHARS));
export const ROOM = v.pipe(v.string(), v.regex(ROOM_NAME));

const number = v.pipe(v.number(), v.finite());
const count = v.pipe(v.number(), v.safeInteger(), v.minValue(0));
const bytes = v.custom<Uint8Array>((input) => input instanceof Uint8Array);
const side = (most: number): v.GenericSchema<number> => v.pipe(count, v.minValue(1), v.maxValue(most));

function list<T>(item: v.GenericSchema<T>, most: number): v.GenericSchema<T[]> {
  return v.pipe(v.array(item), v.maxLength(most));
}

const status = v.object({
  state: v.picklist(['playing', 'paused', 'stopped', 'waiting']),
  title: TEXT,
  position: number,
  duration: v.nullable(number),
  speed: number,
  startsIn: v.nullable(number),
  tracks: v.array(TEXT),
  defaultTrack: v.nullable(TEXT),
  notice: v.nullable(TEXT),
});

const eitherWay = [
  v.object({ type: v.literal('farewell') }),
  v.object({ type: v.literal('call'), id: count, method: TEXT, args: v.array(v.unknown()) }),
  v.object({ type: v.literal('reply'), id: count, result: v.optional(v.unknown()), error: v.optional(v.string()) }),
] as const;

export const TO_EDGE: v.GenericSchema<ToEdge> = v.variant('type', [
  ...eitherWay,
  v.object({
    type: v.literal('rooms'),
    rooms: list(v.object({ name: ROOM, title: v.nullable(TEXT), audience: count }), MAX_ROOMS),
  }),
  v.object({
    type: v.literal('state'),
    feed: ROOM,
    status,
    cues: list(v.object({ track: TEXT, text: TEXT }), MAX_TRACKS),
  }),
  v.object({ type: v.literal('announcement'), feed: ROOM, text: TEXT }),
  v.object({ type: v.literal('sound'), feed: ROOM, bytes }),
  v.object({
    type: v.literal('picture'),
    feed: ROOM,
    serial: count,
    sentAtMs: number,
    following: v.optional(count),
    format: v.optional(v.object({ width: side(MAX_FRAME.width), height: side(MAX_FRAME.height), config: TEXT })),
    bytes: v.pipe(
      bytes,
      v.check(({ length }) => length > 0 && length < 2 ** 23, 'a frame is from 1 byte to 8 MiB'),
    ),
  }),
  v.object({ type: v.literal('still'), feed: ROOM, serial: count }),
  v.object({
    type: v.literal('policy'),
    qualities: list(v.object({ room: ROOM, quality: v.picklist(QUALITIES) }), MAX_ROOMS),
    bans: v.array(TEXT),
  }),
  v.object({ type: v.literal('reload') }),
]);

export const TO_ORIGIN: v.GenericSchema<ToOrigin> = v.variant('type', [
  ...eitherWay,
  v.object({
    type: v.literal('report'),
    demands: list(
      v.object({ feed: ROOM, picture: v.boolean(), sound: v.boolean(), tracks: list(TEXT, MAX_TRACKS) }),
      MAX_ROOMS,
    ),
    audiences: list(v.object({ room: ROOM, count }), MAX_ROOMS),
  }),
]);

/** What each call gives back. */
const RESULTS: Readonly<Record<string, v.GenericSchema>> = {
  booth: v.object({ status: v.picklist([0, 1, 2]), output: v.string() }),
  kick: v.boolean(),
  viewers: v.array(
    v.object({
      id: TEXT,
      room: v.nullable(ROOM),
      private: v.boolean(),
      protocol: v.picklist(['ssh', 'telnet', 'websocket', 'http', 'local']),
      address: TEXT,
      client: TEXT,
      cols: count,
      rows: count,
      fps: number,
      lagMs: v.nullable(number),
      bytesPerSecond: number,
    }),
  ),
};

/** Throws a `WireError` that names the field at fault. */
export function checked<T>(schema: v.GenericSchema<T>, input: unknown): T {
  const result = v.safeParse(schema, input, { abortEarly: true });
  if (result.success) return result.output;
  const [issue] = result.issues;
  throw new WireError(`it is malformed at ${v.getDotPath(issue) ?? 'its top'}: ${issue.message}`.slice(0, 200));
}

export function checkResult(method: string, result: unknown): unknown {
  const schema = RESULTS[method];
  return schema && checked(schema, result);
}
