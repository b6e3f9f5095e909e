import { createHash, randomInt, timingSafeEqual } from 'node:crypto';
import type { Rate } from '../../time/token-bucket.ts';
import { AddressRates } from './address-rates.ts';

export interface Invitation {
  readonly room: string;
  readonly code: string;
  /** The server made the code. */
  readonly auto: boolean;
}

const WRONG_GUESSES: Rate = { perSecond: 0.1, burst: 10 };

/** Sixteen digits in groups of four, which are 53 bits, and can be read aloud in any language. */
function newCode(): string {
  return Array.from({ length: 4 }, () => String(randomInt(10_000)).padStart(4, '0')).join('-');
}

/** Letter case, spaces and hyphens are left out, since a listener cannot hear them. Digests are all of one length. */
function digestOf(code: string): Buffer {
  return createHash('sha256').update(code.toLowerCase().replace(/[\s-]/g, '')).digest();
}

/** Holds the rooms' codes, and counts wrong guesses. Workers and edges ask the one in the origin. */
export class Invitations {
  readonly #nowMs: () => number;
  readonly #guesses = new AddressRates();
  #list: readonly Invitation[];

  /** `saved` holds the codes that were made before a restart. */
  constructor(saved: readonly Omit<Invitation, 'auto'>[] = [], nowMs = (): number => performance.now()) {
    this.#list = saved.map((each) => ({ ...each, auto: true }));
    this.#nowMs = nowMs;
  }

  get list(): readonly Invitation[] {
    return this.#list;
  }

  /** A room keeps the code that was made for it for as long as its setting is `auto`. */
  configure(rooms: readonly { readonly name: string; readonly invite: string | undefined }[]): void {
    this.#list = rooms.flatMap(({ name: room, invite }) => {
      if (invite !== 'auto') return invite === undefined ? [] : [{ room, code: invite, auto: false }];
      return [this.#list.find((each) => each.room === room && each.auto) ?? { room, code: newCode(), auto: true }];
    });
  }

  /** The rooms that a code opens. An address that is out of guesses is not told even of a right one. */
  readonly check = async (code: string, address: string): Promise<readonly string[] | 'limited'> => {
    const nowMs = this.#nowMs();
    const guesses = this.#guesses.bucketOf(address, WRONG_GUESSES, nowMs);
    if (guesses.available(WRONG_GUESSES, nowMs) < 1) return 'limited';
    const digest = digestOf(code);
    const opened = this.#list.filter((each) => timingSafeEqual(digestOf(each.code), digest));
    if (opened.length === 0) guesses.spend(1);
    return opened.map(({ room }) => room);
  };
}
