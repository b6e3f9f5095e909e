// What a room's chat and its viewers' processes tell each other. These are rows of the table in message-channel.ts.
import * as v from 'valibot';

export const CHAT_MODES = ['off', 'reactions', 'on'] as const;
export type ChatMode = (typeof CHAT_MODES)[number];

/** In the order of their keys. The word is for terminals that have no emoji. */
export const REACTIONS = [
  { emoji: '👏', word: 'clap' },
  { emoji: '😂', word: 'haha' },
  { emoji: '😮', word: 'wow' },
  { emoji: '😢', word: 'sob' },
  { emoji: '💖', word: 'love' },
] as const;

/** The lines and the names that viewers are sent. */
export const MAX_SHOWN_LINES = 50;
export const MAX_SHOWN_NAMES = 100;
/** In UTF-16 units, before a text is cleaned. */
export const MAX_TYPED_LENGTH = 1000;
/** A named viewer's process repeats the name this often, so that the names of a process that died come free. */
export const NAME_RENEWAL_MS = 10_000;

const TYPED = v.pipe(v.string(), v.maxLength(MAX_TYPED_LENGTH));
const COUNT = v.pipe(v.number(), v.safeInteger(), v.minValue(0));

const LINE = v.object({ serial: COUNT, name: TYPED, text: TYPED });
export type ChatLine = v.InferOutput<typeof LINE>;

const STATE = v.object({
  mode: v.picklist(CHAT_MODES),
  /** The oldest comes first. A line that is taken down is simply missing from the next state. */
  lines: v.pipe(v.array(LINE), v.maxLength(MAX_SHOWN_LINES)),
  /** How many viewers have just sent each of `REACTIONS`. */
  reactions: v.array(COUNT),
  names: v.pipe(v.array(TYPED), v.maxLength(MAX_SHOWN_NAMES)),
});
/** All that viewers may know of a chat. It holds no id and no address. */
export type ChatState = v.InferOutput<typeof STATE>;

const ACT = v.variant('verb', [
  v.object({ verb: v.picklist(['name', 'renew']), name: TYPED }),
  // A line brings its name along, so that it needs nothing that an origin may have lost in a restart.
  v.object({ verb: v.literal('say'), name: TYPED, text: TYPED }),
  v.object({ verb: v.literal('react'), reaction: v.pipe(COUNT, v.maxValue(REACTIONS.length - 1)) }),
  v.object({ verb: v.literal('leave') }),
]);
export type ChatAct = v.InferOutput<typeof ACT>;

const REQUEST = v.object({
  /** The id that the booth knows. Only the room's process sees all of it, and it changes if an edge reconnects. */
  viewer: TYPED,
  /** Random, and the same for the whole of a visit. */
  token: TYPED,
  address: TYPED,
  act: ACT,
});
export type ChatRequest = v.InferOutput<typeof REQUEST>;

const REFUSAL = v.object({ reason: TYPED, needsName: v.boolean() });
/** The reason is fit to show. With `needsName`, the viewer has to choose another. */
export type ChatRefusal = v.InferOutput<typeof REFUSAL>;

export const CHAT_KINDS = {
  chat: { schema: STATE, retained: true },
  'chat-request': { schema: REQUEST, upstream: true },
  'chat-reply': { schema: v.object({ token: TYPED, refusal: v.nullable(REFUSAL) }) },
};
