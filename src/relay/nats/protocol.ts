// What an origin and its edges say to each other, and on which subjects. Whatever comes from NATS may come from
// anyone, so it is checked against these schemas before it is believed.
import * as v from 'valibot';
import { QUALITIES } from '../../broadcast/interface.ts';
import { MAX_FRAME } from '../../media/frame.ts';
import { MAX_SOUND_LEAD_MS } from '../../screening/feed.ts';
import { MAX_TRACKS, messageKind, NUMBER, TEXT } from '../../screening/message-channel.ts';
import { GLYPH_WORDS } from '../../terminal/drawing-modes.ts';
import { ROOM_NAME } from '../../terminal/user-name-options.ts';
import type { DownstreamMessage, UpstreamMessage, UpstreamMethods } from '../messages.ts';
import type { RpcMessage } from '../rpc.ts';
import { WireError } from './framing.ts';

/** Each follows the prefix that `--nats-subject` sets. An id is a sender's, as in `framing.ts`. */
export const SUBJECTS = {
  rooms: 'rooms',
  picture: (room: string) => `picture.${room}`,
  sound: (room: string) => `sound.${room}`,
  edge: (id: string) => `edge.${id}`,
  allEdges: 'edge.all',
  origin: (id: string) => `origin.${id}`,
  /** It is apart from an edge's other calls, so that NATS's permissions can withhold it. */
  booth: (id: string) => `booth.${id}`,
} as const;

// An edge of 0.1.0 logs an error for any other type on the subject `rooms`. It does not listen to `edge.all`.
const KNOWN_TO_EVERY_EDGE = ['rooms', 'state', 'announcement'];

export function subjectOf(message: DownstreamMessage): string {
  if (message.type === 'sound') return SUBJECTS.sound(message.feed);
  return KNOWN_TO_EVERY_EDGE.includes(message.type) ? SUBJECTS.rooms : SUBJECTS.allEdges;
}

export interface OriginMethods extends UpstreamMethods {
  /** Sends the caller a room's frames since the last key frame, and then replies. */
  replay(room: string): void;
}

const MAX_ROOMS = 1000;

export const ROOM = v.pipe(v.string(), v.regex(ROOM_NAME));
const COUNT = v.pipe(v.number(), v.safeInteger(), v.minValue(0));
const BYTES = v.custom<Uint8Array>((input) => input instanceof Uint8Array);
const side = (most: number): v.GenericSchema<number> => v.pipe(COUNT, v.minValue(1), v.maxValue(most));
const list = <T>(item: v.GenericSchema<T>, most = MAX_ROOMS): v.GenericSchema<T[]> =>
  v.pipe(v.array(item), v.maxLength(most));

const PICTURE = v.object({
  type: v.literal('picture'),
  feed: ROOM,
  /** Rises by one for each frame. */
  serial: COUNT,
  /** It is by the origin's monotonic clock, so only the differences mean anything. */
  sentAtMs: NUMBER,
  codingMs: v.optional(COUNT),
  /** In a replay, says how many frames of it follow. */
  following: v.optional(COUNT),
  format: v.optional(v.object({ width: side(MAX_FRAME.width), height: side(MAX_FRAME.height), config: TEXT })),
  bytes: v.pipe(
    BYTES,
    v.check(({ length }) => length > 0 && length < 2 ** 23, 'a frame is from 1 byte to 8 MiB'),
  ),
});
export type PictureMessage = v.InferOutput<typeof PICTURE>;

const STILL = v.object({ type: v.literal('still'), feed: ROOM, serial: COUNT });
/** Stands in for frames while a picture stands still, so that an edge can tell that it lacks the last. */
export type StillMessage = v.InferOutput<typeof STILL>;

// An older origin sends none, and a newer one may send a word that this edge lacks.
const GLYPHS = v.fallback(v.optional(v.picklist(GLYPH_WORDS)), undefined);
const PIXELS = v.optional(v.picklist(['on', 'off']));

const POLICY = v.object({
  type: v.literal('policy'),
  qualities: list(v.object({ room: ROOM, quality: v.picklist(QUALITIES), glyphs: GLYPHS, pixels: PIXELS })),
  bans: v.array(TEXT),
});
/** The origin's settings that hold at every edge. */
export type Policy = v.InferOutput<typeof POLICY>;

/** `farewell` says that the sender is stopping. `unknown` is never sent: it stands for a newer release's message. */
type EitherWay = RpcMessage | { readonly type: 'farewell' } | { readonly type: 'unknown' };
/** `reload` says that the origin has read its settings again. */
export type ToEdge = EitherWay | DownstreamMessage | PictureMessage | StillMessage | Policy | { type: 'reload' };
export type ToOrigin = EitherWay | UpstreamMessage;

type MessageSchema<Message> = v.GenericSchema<Message> & { entries: { type: { literal: string } } };

/** Checks a message against the relay's own schema for its type, or else against that of the channel's kind. */
function anyMessage<Message>(direction: 'down' | 'up', schemas: MessageSchema<Message>[]): v.GenericSchema<Message> {
  const own = [
    ...schemas,
    v.object({ type: v.literal('farewell') }),
    v.object({ type: v.literal('call'), id: COUNT, method: TEXT, args: v.array(v.unknown()) }),
    v.object({ type: v.literal('reply'), id: COUNT, result: v.optional(v.unknown()), error: v.optional(v.string()) }),
  ];
  const unknown = v.object({
    type: v.pipe(
      TEXT,
      v.transform(() => 'unknown'),
    ),
  });
  return v.lazy((input) => {
    const { type } = input as { type: string };
    const kind = messageKind(type);
    if (!kind) return own.find(({ entries }) => entries.type.literal === type) ?? unknown;
    if (direction === 'up' && !kind.upstream) return v.never(`only a room may send "${type}"`);
    return v.intersect([v.object({ type: TEXT, feed: ROOM }), kind.schema]);
  }) as v.GenericSchema<Message>;
}

const LISTED_ROOM = { name: ROOM, title: v.nullable(TEXT), audience: COUNT };

export const TO_EDGE = anyMessage<ToEdge>('down', [
  PICTURE,
  STILL,
  POLICY,
  v.object({ type: v.literal('reload') }),
  v.object({
    type: v.literal('sound'),
    feed: ROOM,
    bytes: BYTES,
    times: v.optional(v.object({ sentMs: NUMBER, dueMs: NUMBER })),
  }),
  v.object({
    type: v.literal('rooms'),
    rooms: list(v.object(LISTED_ROOM)),
    allRooms: v.optional(list(v.object({ ...LISTED_ROOM, hidden: v.boolean(), needsCode: v.boolean() }))),
  }),
]);

export const TO_ORIGIN = anyMessage<ToOrigin>('up', [
  v.object({
    type: v.literal('report'),
    demands: list(
      v.object({
        feed: ROOM,
        picture: v.boolean(),
        sound: v.boolean(),
        soundLeadMs: v.optional(v.pipe(COUNT, v.toMaxValue(MAX_SOUND_LEAD_MS))),
        tracks: list(TEXT, MAX_TRACKS),
      }),
    ),
    audiences: list(v.object({ room: ROOM, count: COUNT })),
  }),
]);

export const WHEREABOUTS = v.nullable(
  v.object({
    id: TEXT,
    pairing: COUNT,
    room: v.nullable(ROOM),
    screening: v.nullable(TEXT),
    lagMs: v.nullable(NUMBER),
    offsetMs: NUMBER,
  }),
);

/** What each call gives back. */
const RESULTS: Readonly<Record<string, v.GenericSchema>> = {
  booth: v.object({ status: v.picklist([0, 1, 2]), output: v.string() }),
  checkCode: v.union([list(ROOM), v.literal('limited')]),
  kick: v.boolean(),
  follow: WHEREABOUTS,
  viewers: v.array(
    v.object({
      id: TEXT,
      room: v.nullable(ROOM),
      private: v.boolean(),
      protocol: v.picklist(['ssh', 'telnet', 'websocket', 'http', 'local']),
      address: TEXT,
      client: TEXT,
      cols: COUNT,
      rows: COUNT,
      fps: NUMBER,
      lagMs: v.nullable(NUMBER),
      bytesPerSecond: NUMBER,
      soundOnly: v.optional(v.literal(true)),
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
