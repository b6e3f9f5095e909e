import { EventEmitter } from 'node:events';
import { isDeepStrictEqual } from 'node:util';
import { asMediaError, type MediaError } from '../media/error.ts';
import type { PcmOutlet } from '../media/sound/pcm.ts';
import { type Clock, systemClock } from '../time/clock.ts';
import { ScheduledTask } from '../time/scheduled-task.ts';
import { checkSpeed } from '../time/speed.ts';
import { BackgroundTasks } from './background-tasks.ts';
import { PLAYBACK_DEFAULTS, type ScreeningConfig, type ScreeningOptions } from './config.ts';
import type { Feed } from './feed.ts';
import { Herald, type ScreeningEvents } from './herald.ts';
import { LocalFeed } from './local-feed.ts';
import { Controls } from './playback/commands.ts';
import { Machinery } from './playback/engine.ts';
import type { Player, Transport } from './playback/player.ts';
import { privateBill } from './private-bill.ts';
import { type Bill, drawUpBill, redrawBill } from './programme/load.ts';
import { changeProgramme } from './reload.ts';
import { Mixer, type MixerParts } from './sound/mixer.ts';
import { Mp3Stream } from './sound/mp3-stream.ts';

interface Surroundings extends Omit<ScreeningOptions, keyof ScreeningConfig> {
  /** Its decoders give way to other work, so that one viewer's seeks cannot slow a room. */
  readonly yielding?: boolean;
}

/** One programme on one clock: a room's, a private one, or that of `matinee play`. */
export class Screening extends EventEmitter<ScreeningEvents> implements Player {
  readonly #surroundings: Surroundings;
  readonly #clock: Clock;
  readonly #abort = new AbortController();
  readonly #chores = new BackgroundTasks();
  readonly #pulse: ScheduledTask;
  readonly #herald: Herald;
  readonly #machinery: Machinery;
  readonly #controls: Controls;
  readonly #feed: LocalFeed;
  readonly #soundParts: MixerParts;
  #jolted = false;

  /** Rejects with a `MediaError` when nothing in the programme can be played. */
  static async open(options: ScreeningOptions): Promise<Screening> {
    const { clock = systemClock, speed = PLAYBACK_DEFAULTS.speed, signal = new AbortController().signal } = options;
    checkSpeed(speed);
    const onFailure = (error: MediaError): void => screening.#herald.report(error);
    const bill = await drawUpBill(options, { clock, signal, onFailure });
    const screening: Screening = new Screening(bill, options);
    const giveUp = (): void => screening.#abort.abort();
    signal.addEventListener('abort', giveUp);
    await screening.#machinery.timetable.set(options.showtime);
    signal.removeEventListener('abort', giveUp);
    if (!options.waitsForViewer) screening.#chores.add(screening.#machinery.preparePoster());
    return screening;
  }

  private constructor(bill: Bill, surroundings: Surroundings) {
    super();
    const { logger, onDecoderRestart, clock = systemClock, waitsForViewer = false, yielding = false } = surroundings;
    this.#surroundings = surroundings;
    this.#clock = clock;
    this.#pulse = new ScheduledTask(clock, (nowMs) => this.#run(nowMs));
    this.#herald = new Herald(this, logger, this.#pulse.wake);
    const common = { clock, chores: this.#chores, signal: this.#abort.signal, wake: this.#pulse.wake };
    const machinery = new Machinery(bill, {
      ...common,
      waitsForViewer,
      yielding,
      onFrame: (frame) => this.#feed.emit('frame', frame),
      onFinish: () => queueMicrotask(() => this.emit('finished')),
      onRestart: (reason) => {
        logger.warn(`restarting the decoder: ${reason}`);
        onDecoderRestart?.();
      },
    });
    const { deck, changeover, projector } = machinery;
    const controls = new Controls({
      ...common,
      deck,
      changeover,
      projector,
      onChange: () => this.#jolt(),
      onAnnouncement: (text) => this.#feed.emit('announcement', text),
    });
    this.#machinery = machinery;
    this.#controls = controls;
    this.#soundParts = {
      ...common,
      logger,
      ffmpeg: () => machinery.bill.playback.film.ffmpeg,
      running: (nowMs) => machinery.running(nowMs),
      gain: () => controls.gain,
    };
    this.#feed = new LocalFeed({
      ...common,
      machinery,
      controls,
      radio: new Mp3Stream(this.#soundParts),
      onSubtitlesFailure: (track, error) => logger.warn(asMediaError(error, `subtitles ${track}`).message),
    });
    this.#adopt(bill, undefined);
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
    const soundtrack = new Mixer(outlet, this.#soundParts);
    return () => soundtrack.stop();
  }

  /** Readies new settings, and gives the function that applies them. Rejects as `open` does, with nothing changed. */
  async prepare(playback: ScreeningConfig): Promise<() => void> {
    const services = { clock: this.#clock, signal: this.#abort.signal, onFailure: this.#herald.report };
    const bill = await redrawBill(playback, services, { bill: this.#machinery.bill, queued: this.#controls.queued });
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
    const { deck } = this.#machinery;
    const surroundings = { ...this.#surroundings, waitsForViewer: true, yielding: true };
    const fork = new Screening(privateBill(this.#machinery), surroundings);
    const { frame } = this.#feed;
    if (frame) fork.#machinery.projector.offerPoster({ ...frame, rgb: frame.rgb.slice() });
    fork.#machinery.deck.jump(deck.passage().position);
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
  #adopt({ playback, errors }: Bill, before: ScreeningConfig | undefined): void {
    const {
      speed = PLAYBACK_DEFAULTS.speed,
      loop = PLAYBACK_DEFAULTS.loop,
      volume = PLAYBACK_DEFAULTS.volume,
    } = playback;
    this.#machinery.changeover.runsInReverse = speed < 0;
    if (before && before.speed !== playback.speed) this.#machinery.deck.setSpeed(speed);
    if (before?.loop !== playback.loop) this.#controls.setLoop(loop);
    if (before?.volume !== playback.volume) this.#controls.setVolume(volume);
    for (const error of errors) this.#herald.report(error);
    this.#jolt();
  }

  #jolt(): void {
    this.#jolted = true;
    this.#pulse.wake();
  }

  #run(nowMs: number): number {
    const jolted = this.#jolted;
    this.#jolted = false;
    const { watched } = this.#feed;
    return Math.min(
      this.#machinery.run(nowMs, watched),
      this.#feed.review(nowMs, jolted),
      this.#herald.run(this.#machinery.deck, nowMs, jolted),
    );
  }
}
