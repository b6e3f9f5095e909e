import { isDeepStrictEqual } from 'node:util';
import type { MediaError } from '../media/error.ts';
import type { PcmOutlet } from '../media/sound/pcm.ts';
import { type Clock, systemClock } from '../time/clock.ts';
import { ScheduledTask } from '../time/scheduled-task.ts';
import { checkSpeed, nextSpeed } from '../time/speed.ts';
import { BackgroundTasks } from './background-tasks.ts';
import { MAX_VOLUME, PLAYBACK_DEFAULTS, type ScreeningConfig, type ScreeningOptions } from './config.ts';
import type { Feed } from './feed.ts';
import { GuardedEmitter } from './guarded-emitter.ts';
import { Herald, type ScreeningEvents } from './herald.ts';
import { LocalFeed } from './local-feed.ts';
import { Controls } from './playback/commands.ts';
import { Machinery } from './playback/engine.ts';
import type { PlaybackCommand, PlaybackLevels, Player, Transport } from './playback/player.ts';
import { privateBill } from './private-bill.ts';
import { type Bill, drawUpBill, redrawBill } from './programme/load.ts';
import { changeProgramme } from './reload.ts';
import { Mixer, type MixerParts } from './sound/mixer.ts';
import { Mp3Stream } from './sound/mp3-stream.ts';
import { statusOf } from './status.ts';

interface Surroundings extends Omit<ScreeningOptions, keyof ScreeningConfig> {
  /** Its decoders give way to other work, so that one viewer's seeks cannot slow a room. */
  readonly yielding?: boolean;
}

/** One programme on one clock: a room's, a private one, or that of `matinee play`. */
export class Screening extends GuardedEmitter<ScreeningEvents> implements Player {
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
  #told: { readonly facts: readonly unknown[]; readonly showtimeMs: number } | undefined;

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
    super(surroundings.logger);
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
      logger,
      wake: common.wake,
      sound: new Mp3Stream(this.#soundParts),
      frame: () => projector.frame,
      status: () => statusOf(machinery, controls.defaultTrack),
      playhead: () =>
        deck.state === 'stopped' || deck.state === 'waiting' || changeover.trouble ? undefined : deck.passage(),
    });
    this.#adopt(bill, undefined);
  }

  get feed(): Feed {
    return this.#feed;
  }

  get transport(): Transport {
    return this.#controls;
  }

  async send(command: PlaybackCommand): Promise<PlaybackLevels> {
    const controls = this.#controls;
    const { deck } = this.#machinery;
    const { volume, muted } = controls.settings();
    if (command.type === 'toggle-pause') controls[deck.state === 'playing' ? 'pause' : 'play']();
    else if (command.type === 'reverse') controls.setSpeed(-deck.speed);
    else if (command.type === 'toggle-mute') controls.setMuted(!muted);
    else if (command.type === 'seek') controls.seek(command.to, command);
    else if (command.type === 'step') controls.step(command.frames);
    else if (command.type === 'speed') controls.setSpeed(command.speed);
    else if (command.type === 'adjust-speed') controls.setSpeed(nextSpeed(deck.speed, command.direction));
    else if (command.type === 'adjust-volume') {
      controls.setVolume(Math.max(0, Math.min(MAX_VOLUME, volume + 10 * command.direction)));
      controls.setMuted(false);
    } else if (command.type === 'mark') controls[command.which === 'in' ? 'markIn' : 'markOut'](command.at);
    else if (command.type === 'loop') controls.setLoop(command.times);
    else if (command.type === 'subtitles') controls.setSubtitles(command.track);
    else if (command.type === 'volume') controls.setVolume(command.percent);
    else if (command.type === 'mute') controls.setMuted(command.muted);
    else controls[command.type]();
    const after = controls.settings();
    return { speed: deck.speed, volume: after.volume, muted: after.muted };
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
    const dueMs = this.#machinery.run(nowMs, this.#feed.watched);
    const { deck, changeover, timetable } = this.#machinery;
    const { speed, motion } = deck.passage(nowMs);
    const facts = [deck.booking, deck.state, deck.duration, speed, motion, changeover.index, changeover.trouble];
    const showtimeMs = nowMs + 1000 * (timetable.startsIn ?? Number.NaN);
    const told = this.#told;
    const changed =
      jolted ||
      !told ||
      facts.some((fact, index) => fact !== told.facts[index]) ||
      Math.abs(showtimeMs - told.showtimeMs) > 500;
    if (changed) this.#told = { facts, showtimeMs };
    return Math.min(dueMs, this.#feed.review(nowMs, changed), this.#herald.run(this.#machinery.deck, nowMs, jolted));
  }
}
