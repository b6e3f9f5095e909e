import { isDeepStrictEqual } from 'node:util';
import * as v from 'valibot';
import { isZone } from '../time/showtime.ts';
import { CHAT_KINDS } from './chat/messages.ts';
import type { Status } from './feed.ts';
import { GuardedEmitter } from './guarded-emitter.ts';

/** A longer text is cut short on its way to another process. No screen could show it. */
export const MAX_TEXT_CHARS = 4096;
/** The subtitle tracks of one feed that are carried at once. */
export const MAX_TRACKS = 64;

/** The films that a guide lists after the one that is on. */
export const MAX_GUIDE_ENTRIES = 10;

export const TEXT = v.pipe(v.string(), v.maxLength(MAX_TEXT_CHARS));
export const NUMBER = v.pipe(v.number(), v.finite());

const STATUS: v.GenericSchema<Status> = v.object({
  state: v.picklist(['playing', 'paused', 'stopped', 'waiting']),
  title: TEXT,
  position: NUMBER,
  duration: v.nullable(NUMBER),
  speed: NUMBER,
  startsIn: v.nullable(NUMBER),
  tracks: v.array(TEXT),
  defaultTrack: v.nullable(TEXT),
  hasSound: v.optional(v.boolean()),
  notice: v.nullable(TEXT),
});
const CUES = v.pipe(v.array(v.object({ track: TEXT, text: TEXT })), v.maxLength(MAX_TRACKS));

// Times are in milliseconds since 1970, up to the last that a `Date` can hold.
const TIME = v.pipe(NUMBER, v.minValue(0), v.maxValue(8.64e15));
const GUIDE_ENTRY = v.object({ title: TEXT, start: TIME, end: v.nullable(TIME) });
const GUIDE = v.object({
  zone: v.pipe(TEXT, v.check(isZone)),
  /** While the room waits: when it starts, in words. */
  showtime: v.nullable(TEXT),
  now: v.nullable(GUIDE_ENTRY),
  next: v.pipe(v.array(GUIDE_ENTRY), v.maxLength(MAX_GUIDE_ENTRIES)),
});

export interface MessageKind {
  /** What comes from NATS is checked against it. The fields are JSON, and none is named `type`, `feed` or `bytes`. */
  readonly schema: v.GenericSchema<object>;
  /** The channel keeps the latest, and the relay repeats it, so that a newcomer has it too. */
  readonly retained?: boolean;
  /** A viewer's process may submit it to the room's. A field named `viewer` arrives as the id that the booth knows. */
  readonly upstream?: boolean;
}

/** Every kind of message on a room's channel. The relay carries whatever has a row here. */
export const MESSAGE_KINDS = {
  // A kept state would grow stale as the film plays, so `Feed.snapshot` makes a new one for each newcomer.
  state: { schema: v.object({ status: STATUS, cues: CUES }) },
  announcement: { schema: v.object({ text: TEXT }) },
  banner: { schema: v.object({ text: v.nullable(TEXT) }), retained: true },
  guide: { schema: GUIDE, retained: true },
  ...CHAT_KINDS,
} satisfies Record<string, MessageKind>;

type MessageKinds = typeof MESSAGE_KINDS;

export type RoomMessage<Type extends keyof MessageKinds = keyof MessageKinds> = {
  [Each in Type]: { readonly type: Each } & Readonly<v.InferOutput<MessageKinds[Each]['schema']>>;
}[Type];

export function messageKind(type: string): MessageKind | undefined {
  return Object.hasOwn(MESSAGE_KINDS, type) ? MESSAGE_KINDS[type as keyof MessageKinds] : undefined;
}

/**
 * All that a room and its viewers tell each other, apart from picture and sound. Each process has its own copy, and
 * the relay joins them: a `message` goes down to all of them, and a `submission` goes up to the room's process.
 */
export class Channel extends GuardedEmitter<{ message: [RoomMessage]; submission: [RoomMessage] }> {
  readonly #retained = new Map<string, RoomMessage>();

  /** The latest message of each retained kind. */
  retained(): RoomMessage[] {
    return [...this.#retained.values()];
  }

  latest<Type extends keyof MessageKinds>(type: Type): RoomMessage<Type> | undefined {
    return this.#retained.get(type) as RoomMessage<Type> | undefined;
  }

  /** Tells every viewer's process. A retained message that says nothing new is not told again. */
  publish(message: RoomMessage): void {
    if (messageKind(message.type)?.retained) {
      if (isDeepStrictEqual(message, this.#retained.get(message.type))) return;
      this.#retained.set(message.type, message);
    }
    this.emit('message', message);
  }

  /** Tells the room's process, which decides what to publish. While NATS is down, a submission is lost. */
  submit(message: RoomMessage): void {
    if (!messageKind(message.type)?.upstream) throw new RangeError(`only a room may send "${message.type}"`);
    this.emit('submission', message);
  }
}
