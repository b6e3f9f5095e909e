// A phone plays a viewer's sound in whichever process it has reached. It asks the viewer's process only where they are.
import { randomBytes, timingSafeEqual } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { type QrCode, qrCodeOf } from './overlay/qr-code.ts';

/** What a viewer is watching, and how late. Plain data. */
export interface Watching {
  /** Null in the lobby. */
  readonly room: string | null;
  /** Null unless they are at a private screening. Then it is the id by which workers know that, or else empty. */
  readonly screening: string | null;
  /** How late their picture is, if that is known, and how much later still they want the sound. */
  readonly lagMs: number | null;
  readonly offsetMs: number;
}

export interface Whereabouts extends Watching {
  /** The viewer's id, which takes the next question straight to their process. */
  readonly id: string;
  /** Counts the phones that have paired with this viewer. Only the latest has their sound. */
  readonly pairing: number;
}

/**
 * Finds the viewer who has this token, or gives null. Without `known`, it pairs a new phone with them. With it, the
 * answer waits a little for news.
 */
export type FollowViewer = (token: string, known: Whereabouts | null) => Promise<Whereabouts | null>;

const TOKEN_BYTES = 16;
/** The longest that an answer waits for news. */
export const FOLLOW_WAIT_MS = 2000;
const LOOK_EVERY_MS = 100;
const LAG_TOLERANCE_MS = 15;

function isNews(now: Whereabouts, known: Whereabouts): boolean {
  const changed = (['room', 'screening', 'offsetMs', 'pairing'] as const).some((field) => now[field] !== known[field]);
  return changed || Math.abs((now.lagMs ?? 0) - (known.lagMs ?? 0)) > LAG_TOLERANCE_MS;
}

/** One viewer's side of it: the token that their QR code holds, and the answers to the phone that has it. */
export class PhonePairing {
  readonly #viewer: { watching(): Watching | undefined; onPaired(): void };
  #token: Buffer | undefined;
  #link: { readonly url: string; readonly code: QrCode } | undefined;
  #pairing = 0;

  /** `watching` gives undefined once the viewer has left. */
  constructor(viewer: { watching(): Watching | undefined; onPaired(): void }) {
    this.#viewer = viewer;
  }

  get paired(): boolean {
    return this.#pairing > 0;
  }

  /** The token is the address's fragment, which a browser puts in no request line and no referrer. */
  link(origin: string, room: string): { readonly url: string; readonly code: QrCode } {
    this.#token ??= Buffer.from(randomBytes(TOKEN_BYTES).toString('base64url'));
    const url = `${origin}/${room}/listen#${this.#token}`;
    if (this.#link?.url !== url) this.#link = { url, code: qrCodeOf(url) };
    return this.#link;
  }

  accepts(token: Buffer): boolean {
    return this.#token?.length === token.length && timingSafeEqual(this.#token, token);
  }

  async follow(id: string, known: Whereabouts | null): Promise<Whereabouts | null> {
    if (!known) {
      this.#pairing++;
      this.#viewer.onPaired();
    }
    for (const endMs = performance.now() + FOLLOW_WAIT_MS; ; ) {
      const watching = this.#viewer.watching();
      if (!watching) return null;
      const now = { ...watching, id, pairing: this.#pairing };
      if (!known || performance.now() >= endMs || isNews(now, known)) return now;
      await sleep(LOOK_EVERY_MS, undefined, { ref: false });
    }
  }
}
