import { EventEmitter } from 'node:events';
import { isDeepStrictEqual } from 'node:util';
import { asMediaError, type MediaError } from '../media/error.ts';
import type { PcmOutlet } from '../media/sound/pcm.ts';
import { type Bill, drawUpBill } from './bill.ts';
import { Chores } from './chores.ts';
import { type Clock, systemClock } from './clock.ts';
import { Controls } from './controls.ts';
import type { Feed, PlayState } from './feed.ts';
import { LocalFeed } from './local-feed.ts';
import { Machinery } from './machinery.ts';
import { PLAYBACK_DEFAULTS, type Playback, type ScreeningOptions } from './options.ts';
import { Programme } from './programme.ts';
import { Pulse } from './pulse.ts';
import { Radio } from './radio.ts';
import { changeProgramme } from './reload.ts';
import { Soundtrack, type SoundtrackParts } from './soundtrack.ts';
import { checkSpeed } from './speed.ts';
import type { Player, Transport } from './transport.ts';

export interface ScreeningEvents {
  state: [state: PlayState];
  /** Seconds into the film: after each jump, and four times a second while it plays. */
  position: [seconds: number];
  /** The last pass of the programme is over. */
  finished: [];
  /** An item cannot be played and is skipped. With no listener it is only logged. */
  error: [error: MediaError];
}

type Surroundings = Omit<ScreeningOptions, keyof Playback>;

const POSITION_EVERY_MS = 250;

/** One programme on one clock: a room's, a private one, or that of `matinee play`. */
export class Screening extends EventEmitter<ScreeningEvents> implements Player {
  readonly #surroundings: Surroundings;
  readonly #clock: Clock;
  readonly #abort = new AbortController();
  readonly #chores = new Chores();
  readonly #pulse: Pulse;
  readonly #machinery: Machinery;
  readonly #controls: Controls;
  readonly #feed: LocalFeed;
  readonly #soundParts: SoundtrackParts;
  #jolted = false;
  #toldState: PlayState = 'playing';
  #positionDueMs = 0;

  /** Rejects with a `MediaError` when nothing in the programme can be played. */
  static async open(options: ScreeningOptions): Promise<Screening> {
    const { clock = systemClock, speed = PLAYBACK_DEFAULTS.speed } = options;
    checkSpeed(speed);
    const onFailure = (error: MediaError): void => screening.#report(error);
    const bill = await drawUpBill(options, { clock, signal: new AbortController().signal, onFailure });
    const screening: Screening = new Screening(bill, options);
    await screening.#machinery.timetable.set(options.showtime);
    if (!options.waitsForViewer) screening.#chores.add(screening.#machinery.preparePoster());
    return screening;
  }

  private constructor(bill: Bill, surroundings: Surroundings) {
    super();
    const { logger, onDecoderRestart, clock = systemClock, waitsForViewer = false } = surroundings;
    this.#surroundings = surroundings;
    this.#clock = clock;
    this.#pulse = new Pulse(clock, (nowMs) => this.#run(nowMs));
    const common = { clock, chores: this.#chores, signal: this.#abort.signal, wake: this.#pulse.wake };
    const machinery = new Machinery(bill, {
      ...common,
      waitsForViewer,
      onFrame: (frame) => this.#feed.emit('frame', frame),
      onFinish: () => queueMicrotask(() => this.emit('finished')),
      onRestart: (reason) => {
        logger.warn(`restarting the decoder: ${reason}`);
        onDecoderRestart?.();
      },
    });
    const { deck, changeover, projector } = machinery;
    const controls = new Controls({
      ...{ ...common, deck, changeover, projector },
      onChange: () => this.#jolt(),
      onAnnouncement: (text) => this.#feed.emit('announcement', text),
    });
    this.#machinery = machinery;
    this.#controls = controls;
    this.#soundParts = {
      ...{ ...common, logger, ffmpeg: () => machinery.bill.playback.film.ffmpeg },
      running: (nowMs) => machinery.running(nowMs),
      gain: () => controls.gain,
    };
    this.#feed = new LocalFeed({
      ...{ ...common, machinery, controls, radio: new Radio(this.#soundParts) },
      onSubtitlesFailure: (track, error) => logger.warn(asMediaError(error, `subtitles ${track}`).message),
    });
    this.#adopt(bill, undefined);
    (this as EventEmitter).on('newListener', this.#pulse.wake);
  }

  get feed(): Feed {
    return this.#feed;
  }

  get transport(): Transport {
    return this.#controls;
  }

  /** Whether the film now showing has any. */
  get hasSound(): boolean {
    return this.#machinery.deck.booking.film.sound !== undefined;
  }

  /** Sends the sound as samples, in step with the picture, until the returned function is called. */
  sound(outlet: PcmOutlet): () => void {
    const soundtrack = new Soundtrack(outlet, this.#soundParts);
    return () => soundtrack.stop();
  }

  /** Readies new settings, and gives the function that applies them. Rejects as `open` does, with nothing changed. */
  async prepare(playback: Playback): Promise<() => void> {
    const services = { clock: this.#clock, signal: this.#abort.signal, onFailure: (e: MediaError) => this.#report(e) };
    const bill = await drawUpBill(playback, services, { bill: this.#machinery.bill, queued: this.#controls.queued });
    return () => {
      const { changeover, timetable, bill: before } = this.#machinery;
      const isNewShowtime = !isDeepStrictEqual(playback.showtime, before.playback.showtime);
      changeProgramme(this.#machinery, bill);
      this.#adopt(bill, before.playback);
      if (isNewShowtime && playback.showtime) changeover.rewind();
      if (isNewShowtime) void timetable.set(playback.showtime);
    };
  }

  /** Another screening of the same programme, from this moment on. Throws a `RangeError` that says why there is none. */
  fork(): Screening {
    const { bill, deck, changeover } = this.#machinery;
    const { film, position } = deck.passage();
    if (deck.state === 'waiting') throw new RangeError('The film has not started yet');
    if (changeover.trouble) throw new RangeError('There is no film just now');
    if (!film.seekable) throw new RangeError('A live stream has no private screenings');
    const { items, options } = changeover.programme;
    const programme = new Programme(items, { ...options, seekableOnly: true, onFailure: () => {} });
    const playback = { ...bill.playback, speed: 1, loop: changeover.loop };
    const own = { ...bill, playback, programme, first: deck.booking, errors: [] };
    const fork = new Screening(own, { ...this.#surroundings, waitsForViewer: true });
    const { frame } = this.#feed;
    if (frame) fork.#machinery.projector.offerPoster({ ...frame, rgb: frame.rgb.slice() });
    fork.#machinery.deck.jump(position);
    fork.#controls.setSubtitles(this.#controls.defaultTrack);
    if (deck.state === 'paused') fork.#controls.pause();
    return fork;
  }

  async close(): Promise<void> {
    this.#abort.abort();
    this.#pulse.stop();
    this.#machinery.changeover.cancel();
    this.#machinery.projector.rest();
    await this.#chores.done();
  }

  /** A setting that a reload leaves alone does not undo what the booth has made of it. */
  #adopt({ playback, errors }: Bill, before: Playback | undefined): void {
    const {
      speed = PLAYBACK_DEFAULTS.speed,
      loop = PLAYBACK_DEFAULTS.loop,
      volume = PLAYBACK_DEFAULTS.volume,
    } = playback;
    this.#machinery.changeover.runsInReverse = speed < 0;
    if (before && before.speed !== playback.speed) this.#machinery.deck.setSpeed(speed);
    if (before?.loop !== playback.loop) this.#controls.setLoop(loop);
    if (before?.volume !== playback.volume) this.#controls.setVolume(volume);
    // Whoever opened the screening has had no chance to listen yet.
    for (const error of errors) setImmediate(() => this.#report(error));
    this.#jolt();
  }

  #jolt(): void {
    this.#jolted = true;
    this.#pulse.wake();
  }

  #report(error: MediaError): void {
    this.#surroundings.logger.warn({ kind: error.kind }, `skipped ${error.message}`);
    if (this.listenerCount('error') > 0) this.emit('error', error);
  }

  #run(nowMs: number): number {
    const jolted = this.#jolted;
    this.#jolted = false;
    const { watched } = this.#feed;
    const dueMs = Math.min(this.#machinery.run(nowMs, watched), this.#feed.review(nowMs, jolted));
    const { deck } = this.#machinery;
    if (deck.state !== this.#toldState) {
      this.#toldState = deck.state;
      this.emit('state', deck.state);
    }
    if (this.listenerCount('position') === 0) return dueMs;
    if (jolted || (deck.state === 'playing' && nowMs >= this.#positionDueMs)) {
      this.#positionDueMs = nowMs + POSITION_EVERY_MS;
      this.emit('position', deck.passage(nowMs).position);
    }
    return deck.state === 'playing' ? Math.min(dueMs, this.#positionDueMs) : dueMs;
  }
}
