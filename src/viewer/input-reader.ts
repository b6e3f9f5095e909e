import { byteOfKey, type Input, InputParser } from '../terminal/input-parser.ts';
import { isCharacter } from '../terminal/line-editing.ts';
import { type Rate, TokenBucket } from '../time/token-bucket.ts';
import { keysFor } from './keymap.ts';

// This is above the fastest rate at which a held key repeats.
const KEYS: Rate = { perSecond: 40, burst: 80 };
const BYTES: Rate = { perSecond: 16_384, burst: 8192 };
// An ESC with nothing after it for this long is the Escape key, not a sequence that the network has split.
const SEQUENCE_TIMEOUT_MS = 250;

const LEAVING_KEYS = new Set(keysFor('leave'));

/** One viewer's input, within limits. Whatever the flood, a key that leaves is never dropped. */
export class InputReader {
  readonly #parser = new InputParser();
  readonly #keys = new TokenBucket();
  readonly #bytes = new TokenBucket();
  readonly #deliver: (input: Input) => void;
  readonly #keyRate: Rate;
  readonly #typing: () => boolean;
  #timer: NodeJS.Timeout | undefined;

  /** While `typing`, only the limit on bytes applies to text, so that a paste arrives whole. */
  constructor(deliver: (input: Input) => void, { keyRate = KEYS, typing = (): boolean => false } = {}) {
    this.#keyRate = keyRate;
    this.#typing = typing;
    this.#deliver = deliver;
  }

  push(bytes: Uint8Array): void {
    const now = performance.now();
    const parsed = Math.min(bytes.length, Math.floor(this.#bytes.available(BYTES, now)));
    this.#bytes.spend(parsed);
    clearTimeout(this.#timer);
    this.#pass(this.#parser.push(bytes.subarray(0, parsed)), now);
    if (parsed < bytes.length) this.#skim(Buffer.from(bytes.buffer, bytes.byteOffset + parsed, bytes.length - parsed));
    if (!this.#parser.pending) return;
    this.#timer = setTimeout(() => this.#pass(this.#parser.flush(), performance.now()), SEQUENCE_TIMEOUT_MS).unref();
  }

  #pass(inputs: readonly Input[], now: number): void {
    for (const input of inputs) {
      const limited = input.type === 'mouse' || (input.type === 'key' && !this.#isFree(input.key));
      if (!limited || this.#keys.take(1, this.#keyRate, now)) this.#deliver(input);
    }
  }

  #isFree(key: string): boolean {
    return LEAVING_KEYS.has(key) || (this.#typing() && (isCharacter(key) || key.startsWith('paste-')));
  }

  /** Input beyond the limit is not parsed, only searched for the keys that leave. */
  #skim(excess: Buffer): void {
    this.#parser.flush();
    for (const key of LEAVING_KEYS) if (excess.includes(byteOfKey(key))) this.#deliver({ type: 'key', key });
  }
}
