import { isDeepStrictEqual } from 'node:util';
import type { Logger } from 'pino';
import type { Ffmpeg } from '../../media/ffmpeg.ts';
import type { Frame } from '../../media/frame.ts';
import { H264Decoder } from '../h264/decoder.ts';
import type { H264Format } from '../h264/encoder.ts';
import type { PictureMessage, StillMessage } from './protocol.ts';

// At full frame rate a key frame comes sooner than this, and a replay would only add to a link that may be full.
const REPLAY_AFTER_BEATS = 3;
const SLOW_DECODER_MS = 400;
const HUNG_DECODER_MS = 10_000;
// A queue that stands this deep for this long is a slow link, not a hiccup.
const QUEUED_MS = 150;
const STANDING_MS = 1000;
const PLAINLY_QUEUED_MS = 700;
// Ten times as fast as two clocks drift apart.
const DRIFT = 0.001;

export interface PictureReceiverOptions {
  readonly ffmpeg: Ffmpeg;
  readonly log: Logger;
  /** Has the room's pictures given to `receive`, until the returned function is called. */
  subscribe(): () => void;
  /** Resolves when whatever was queued on the way here has arrived. */
  drained(): Promise<void>;
  /** Has the frames since the last key frame given to `receive`. */
  replay(): Promise<void>;
  show(frame: Frame): void;
}

/** One room's picture at an edge. When frames are lost or late it skips to a key frame, and so stays live. */
export class PictureReceiver {
  readonly #options: PictureReceiverOptions;
  #unsubscribe: (() => void) | undefined;
  #decoder: H264Decoder | undefined;
  #lateness = new Lateness();
  /** The frame that the decoder can take next. Undefined when only a key frame will do. */
  #nextSerial: number | undefined;
  #beatsWaited = 0;
  #replaying = false;
  #closed = false;

  constructor(options: PictureReceiverOptions) {
    this.#options = options;
    this.#unsubscribe = options.subscribe();
  }

  /** How much later the picture is here than at the origin, apart from its way through NATS. */
  get lagMs(): number {
    return this.#decoder?.lagMs ?? 0;
  }

  receive(message: PictureMessage | StillMessage): void {
    if (message.type === 'picture') this.#take(message);
    else if (message.serial + 1 !== this.#nextSerial) this.#catchUp();
  }

  /** What came before may have been from another origin, with another clock. */
  startAfresh(): void {
    this.#lateness = new Lateness();
    this.#catchUp();
  }

  /** Asks for the present frame, without waiting for a key frame. */
  #catchUp(): void {
    this.#nextSerial = undefined;
    if (this.#replaying || !this.#unsubscribe) return;
    this.#replaying = true;
    const done = (): void => {
      this.#replaying = false;
      this.#beatsWaited = 0;
    };
    this.#options.replay().then(done, done);
  }

  /** Call it at each heartbeat. */
  beat(): void {
    if (this.#decoder && this.#decoder.delayMs > HUNG_DECODER_MS) this.#fail('ffmpeg has hung');
    if (this.#nextSerial !== undefined) this.#beatsWaited = 0;
    else if (++this.#beatsWaited >= REPLAY_AFTER_BEATS) this.#catchUp();
  }

  close(): void {
    this.#closed = true;
    this.#unsubscribe?.();
    this.#decoder?.close();
  }

  #take(picture: PictureMessage): void {
    const { serial, format, following, sentAtMs } = picture;
    const inStep = this.#nextSerial !== undefined;
    if (following === undefined) {
      if (this.#lateness.isBehind(sentAtMs, performance.now())) return void this.#dropBacklog();
    } else if (inStep && serial !== this.#nextSerial) {
      return;
    }
    const usable = format !== undefined || serial === this.#nextSerial;
    const slow = this.#decoder?.running && this.#decoder.delayMs > SLOW_DECODER_MS;
    this.#nextSerial = usable && !slow ? serial + 1 : undefined;
    if (usable && slow) this.#options.log.warn('decoding is too slow; skipping to the next key frame');
    if (this.#nextSerial === undefined) return;
    if (format && !isDeepStrictEqual(format, this.#decoder?.format)) this.#start(format);
    this.#decoder?.write(picture, Boolean(following));
  }

  /** Only the server can drop what is queued for a slow link, and it does so only for lack of a subscriber. */
  async #dropBacklog(): Promise<void> {
    if (!this.#unsubscribe) return;
    this.#options.log.warn('the feed arrives late; skipping to the next key frame');
    this.#unsubscribe();
    this.#unsubscribe = undefined;
    this.#nextSerial = undefined;
    await this.#options.drained();
    if (this.#closed) return;
    this.#lateness = new Lateness();
    this.#beatsWaited = 0;
    this.#unsubscribe = this.#options.subscribe();
  }

  #start(format: H264Format): void {
    const { ffmpeg, show } = this.#options;
    this.#decoder?.close();
    this.#decoder = new H264Decoder(ffmpeg, format, { onFrame: show, onFailure: (cause) => this.#fail(cause) });
  }

  #fail(cause: string): void {
    this.#options.log.error({ cause }, 'the feed could not be decoded; starting again at the next key frame');
    this.#decoder?.close();
    this.#decoder = undefined;
    this.#nextSerial = undefined;
  }
}

/** Tells from two clocks that need not agree whether messages are queueing: each is compared with the quickest so far. */
export class Lateness {
  #leastOffsetMs = Infinity;
  #lastMs = 0;
  #queuedSinceMs: number | undefined;

  /** `sentAtMs` is by the sender's clock, and `nowMs` by the receiver's. */
  isBehind(sentAtMs: number, nowMs: number): boolean {
    const offsetMs = nowMs - sentAtMs;
    this.#leastOffsetMs = Math.min(offsetMs, this.#leastOffsetMs + DRIFT * (nowMs - this.#lastMs));
    this.#lastMs = nowMs;
    const lateMs = offsetMs - this.#leastOffsetMs;
    this.#queuedSinceMs = lateMs > QUEUED_MS ? (this.#queuedSinceMs ?? nowMs) : undefined;
    return lateMs > PLAINLY_QUEUED_MS || nowMs - (this.#queuedSinceMs ?? nowMs) > STANDING_MS;
  }
}
