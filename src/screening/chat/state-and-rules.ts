import { addressKey } from '../../listeners/admission/ip-address.ts';
import { textWidth } from '../../terminal/safe-text.ts';
import { type Rate, TokenBucket } from '../../time/token-bucket.ts';
import {
  type ChatLine,
  type ChatMode,
  type ChatRefusal,
  type ChatRequest,
  type ChatState,
  MAX_SHOWN_LINES,
  MAX_SHOWN_NAMES,
  NAME_RENEWAL_MS,
  REACTIONS,
} from './messages.ts';
import { cleanText, likenesses, MAX_LINE_COLS, nameProblem } from './text.ts';

export const LINE_RATES = {
  viewer: { perSecond: 1, burst: 5 },
  address: { perSecond: 2, burst: 12 },
  room: { perSecond: 5, burst: 40 },
} as const satisfies Record<string, Rate>;
// Against the room's rate a line counts once, and once more for each this many bytes.
const BYTES_PER_LINE = 250;
// As the second half of the room's burst is spent, a viewer must have been quiet for longer and longer, up to this.
// So what is left goes to those who say least.
const BUSIEST_GAP_MS = 60_000;
// Names tried from one address. A class behind one router can all choose theirs at once.
const NAME_RATE: Rate = { perSecond: 2, burst: 60 };
const MAX_KEPT_LINES = 200;
export const REACTION_MS = 6000;
export const NAME_LEASE_MS = 3 * NAME_RENEWAL_MS;
export const MAX_SLOW_SECONDS = 3600;

/** Who wrote something, as only the booth may know. */
export type ChatAuthor = Omit<ChatRequest, 'act'>;

export interface KeptLine extends ChatLine {
  readonly author: ChatAuthor;
}

/** A viewer who is in the room and has a name. */
interface Member {
  author: ChatAuthor;
  readonly name: string;
  readonly likenesses: readonly string[];
  /** The serial that the room's next line had when they took the name. */
  readonly namedAtSerial: number;
  readonly lines: TokenBucket;
  lastLineMs: number;
  heardMs: number;
}

interface AddressRecord {
  readonly lines: TokenBucket;
  readonly names: TokenBucket;
  /** The last line of those who have left. Newcomers start from it, so that coming in again does not beat `slow`. */
  lastLineMs: number;
  heardMs: number;
}

interface Silence {
  readonly viewer: string;
  readonly address: string;
  /** The tokens of those at that address who had names while the viewer was here, and so are other people. */
  readonly spared: ReadonlySet<string>;
}

const refuse = (reason: string, needsName = false): ChatRefusal => ({ reason, needsName });

/** One room's chat: who has which name, who may speak now, and what has been said. It is given the time. */
export class ChatRules {
  mode: ChatMode = 'off';
  /** The least time between one viewer's lines. */
  slowSeconds = 0;
  /** By token. */
  readonly #members = new Map<string, Member>();
  readonly #takenLikenesses = new Set<string>();
  readonly #addresses = new Map<string, AddressRecord>();
  readonly #roomLines = new TokenBucket();
  /** For each reaction, when each token last sent it. A viewer counts once, however often they press. */
  readonly #reactions = REACTIONS.map(() => new Map<string, number>());
  #silences: Silence[] = [];
  #lines: KeptLine[] = [];
  #serial = 0;

  /** The oldest comes first. */
  get lines(): readonly KeptLine[] {
    return this.#lines;
  }

  /** Nothing is left that `expire` could change. */
  get idle(): boolean {
    return this.#members.size + this.#addresses.size === 0 && this.#reactions.every(({ size }) => size === 0);
  }

  state(): ChatState {
    const { mode } = this;
    const [lines, members] = mode === 'on' ? [this.#lines, [...this.#members.values()]] : [[], []];
    return {
      mode,
      lines: lines.slice(-MAX_SHOWN_LINES).map(({ serial, name, text }) => ({ serial, name, text })),
      reactions: this.#reactions.map(({ size }) => (mode === 'off' ? 0 : size)),
      names: members.slice(0, MAX_SHOWN_NAMES).map(({ name }) => name),
    };
  }

  /** Carries out a request, or says why not. */
  take({ act, viewer, token, address }: ChatRequest, nowMs: number): ChatRefusal | undefined {
    const author = { viewer, token, address: addressKey(address) ?? address };
    if (act.verb === 'leave') return void this.#remove(token);
    if (this.#isSilenced(author)) return refuse('The booth has silenced you.');
    // A name outlasts a spell without chat.
    if (this.mode === 'off' && act.verb !== 'renew') return refuse('Chat is off in this room.');
    if (act.verb === 'react') return void this.#reactions[act.reaction]?.set(token, nowMs);
    if (this.mode !== 'on' && act.verb !== 'renew') return refuse('This room takes only reactions.');
    const member = this.#claim(author, cleanText(act.name), nowMs);
    if ('reason' in member) return member;
    return act.verb === 'say' ? this.#say(member, cleanText(act.text), nowMs) : undefined;
  }

  /** Ends old reactions, frees the names that were not renewed, and forgets the addresses that have gone quiet. */
  expire(nowMs: number): void {
    for (const senders of this.#reactions) {
      for (const [token, sentMs] of senders) if (nowMs - sentMs >= REACTION_MS) senders.delete(token);
    }
    for (const [token, { heardMs }] of this.#members) if (nowMs - heardMs >= NAME_LEASE_MS) this.#remove(token);
    for (const [address, { heardMs }] of this.#addresses) {
      if (nowMs - heardMs >= NAME_LEASE_MS + 1000 * this.slowSeconds) this.#addresses.delete(address);
    }
  }

  clear(): void {
    this.#lines = [];
    for (const senders of this.#reactions) senders.clear();
  }

  /** Finds a viewer who has a name or a line here, even one who has left. */
  authorOf(viewer: string): ChatAuthor | undefined {
    return [...this.#members.values(), ...this.#lines].find(({ author }) => author.viewer === viewer)?.author;
  }

  /** Silences a viewer and whoever else comes from their address, and returns how many lines that takes down. */
  silence(viewer: string, address: string): number {
    const key = addressKey(address) ?? address;
    const token = this.authorOf(viewer)?.token ?? '';
    const own = this.#lines.filter(({ author }) => author.token === token);
    // If they have left, whoever has taken a name there since their last line may be they, come back.
    const lastSeen = this.#members.has(token) ? Infinity : (own.at(-1)?.serial ?? Infinity);
    const there = [...this.#members.values()].filter(({ author }) => author.address === key);
    const same = there.filter(({ author, namedAtSerial }) => author.token === token || namedAtSerial > lastSeen);
    const spared = there.filter((member) => !same.includes(member)).map(({ author }) => author.token);
    this.#silences.push({ viewer, address: key, spared: new Set(spared) });
    for (const { author } of same) {
      this.#remove(author.token);
      for (const senders of this.#reactions) senders.delete(author.token);
    }
    // Lines go by their name, since a page that opens its link anew keeps its name but not its token.
    const names = new Set([...own, ...same].map(({ name }) => name));
    const before = this.#lines.length;
    this.#lines = this.#lines.filter(({ author, name }) => author.address !== key || !names.has(name));
    return before - this.#lines.length;
  }

  /** The ids that have been silenced. */
  get silenced(): string[] {
    return this.#silences.map(({ viewer }) => viewer);
  }

  unsilence(viewer: string): void {
    this.#silences = this.#silences.filter((silence) => silence.viewer !== viewer);
  }

  #isSilenced({ token, address }: ChatAuthor): boolean {
    return this.#silences.some((silence) => silence.address === address && !silence.spared.has(token));
  }

  #recordOf({ address }: ChatAuthor, nowMs: number): AddressRecord {
    let record = this.#addresses.get(address);
    record ??= { lines: new TokenBucket(), names: new TokenBucket(), lastLineMs: -Infinity, heardMs: nowMs };
    this.#addresses.set(address, record);
    record.heardMs = nowMs;
    return record;
  }

  #claim(author: ChatAuthor, name: string, nowMs: number): Member | ChatRefusal {
    const record = this.#recordOf(author, nowMs);
    const known = this.#members.get(author.token);
    if (known?.name === name) return Object.assign(known, { author, heardMs: nowMs });
    this.#remove(author.token);
    if (!record.names.take(1, NAME_RATE, nowMs)) return refuse('Too many names have come from your address.', true);
    const problem = nameProblem(name);
    if (problem) return refuse(problem, true);
    const looks = likenesses(name);
    if (looks.some((look) => this.#takenLikenesses.has(look))) {
      return refuse('That name is taken, or looks like one that is. Choose another.', true);
    }
    const member = {
      author,
      name,
      likenesses: looks,
      namedAtSerial: this.#serial,
      lines: new TokenBucket(),
      lastLineMs: record.lastLineMs,
      heardMs: nowMs,
    };
    this.#members.set(author.token, member);
    for (const look of looks) this.#takenLikenesses.add(look);
    return member;
  }

  #remove(token: string): void {
    const member = this.#members.get(token);
    if (!member) return;
    this.#members.delete(token);
    for (const look of member.likenesses) this.#takenLikenesses.delete(look);
    const record = this.#addresses.get(member.author.address);
    if (record) record.lastLineMs = Math.max(record.lastLineMs, member.lastLineMs);
  }

  #say(member: Member, text: string, nowMs: number): ChatRefusal | undefined {
    if (text === '') return refuse('Nothing in that line can be shown.');
    if (textWidth(text) > MAX_LINE_COLS) return refuse(`Too long: a line is at most ${MAX_LINE_COLS} letters.`);
    const wait = (gapMs: number): number => Math.ceil((member.lastLineMs + gapMs - nowMs) / 1000);
    const slowWait = wait(1000 * this.slowSeconds);
    if (slowWait > 0) return refuse(`Not sent: slow mode is on. Wait ${slowWait} s.`);

    const { author, name } = member;
    const address = this.#recordOf(author, nowMs);
    const cost = 1 + Buffer.byteLength(text) / BYTES_PER_LINE;
    const left = this.#roomLines.available(LINE_RATES.room, nowMs);
    if (member.lines.available(LINE_RATES.viewer, nowMs) < 1) return refuse('Not sent: too fast. Wait a moment.');
    if (address.lines.available(LINE_RATES.address, nowMs) < 1) {
      return refuse('Not sent: too many lines from your address. Wait a moment.');
    }
    if (left < cost || wait(BUSIEST_GAP_MS * (1 - (2 * left) / LINE_RATES.room.burst)) > 0) {
      return refuse('Not sent: the room is busy. Wait a little.');
    }
    member.lines.spend(1);
    address.lines.spend(1);
    this.#roomLines.spend(cost);
    member.lastLineMs = nowMs;
    this.#lines = [...this.#lines.slice(1 - MAX_KEPT_LINES), { serial: this.#serial++, name, text, author }];
    return undefined;
  }
}
