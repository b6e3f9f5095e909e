import { randomUUID } from 'node:crypto';
import type { MediaError } from '../media/error.ts';
import type { Film, Source } from '../media/film.ts';
import type { ListOptions } from '../media/lists/list-sources.ts';
import type { PcmOutlet } from '../media/sound/pcm.ts';
import { audioOf } from '../media/sound/tracks.ts';
import { type Clock, systemClock } from '../time/clock.ts';
import { ScheduledTask } from '../time/scheduled-task.ts';
import { checkSpeed } from '../time/speed.ts';
import { ApiEvents, type ScreeningEvents } from './api-events.ts';
import { type Transport, transportOf } from './api-transport.ts';
import { BackgroundTasks } from './background-tasks.ts';
import { configuredPlayback, PLAYBACK_DEFAULTS, type ScreeningConfig, type ScreeningOptions } from './config.ts';
import type { Feed, Status } from './feed.ts';
import { FramePipeline } from './frames/pipeline.ts';
import { GuardedEmitter } from './guarded-emitter.ts';
import { GuidePublisher } from './guide.ts';
import { watchLibrary } from './library-watch.ts';
import { LocalFeed } from './local-feed.ts';
import { checkCommand } from './playback/commands.ts';
import { instantOf, PlaybackEngine } from './playback/engine.ts';
import type { CommandResult, PlaybackCommand, Player, TransportSettings } from './playback/interface.ts';
import { begin, beginPrivate, type Transition } from './playback/reducer.ts';
import { type SavedPlayback, savedStateOf } from './playback/saved-state.ts';
import { isFailing, levelsOf, type PlaybackState, segmentOf, settingsOf, statusOf } from './playback/state.ts';
import { PreShow } from './pre-show.ts';
import { forkProgramme, type LoadServices, loadProgramme, reloadProgramme } from './programme/load.ts';
import { Mixer, type MixerParts } from './sound/mixer.ts';
import { Mp3Stream } from './sound/mp3-stream.ts';

interface ScreeningContext extends Omit<ScreeningOptions, keyof ScreeningConfig> {
  /** Decides the shuffle. */
  readonly seed: string;
  /** Its decoders give way to other work, so that one viewer's seeks cannot slow a room. */
  readonly yielding?: boolean;
}

// A countdown that is out by more than this has been moved by the wall clock.
const MAX_SLIP_MS = 500;

/** One programme on one clock: a room's, a private one, or that of `matinee play`. It wires playback to its outputs. */
export class Screening extends GuardedEmitter<ScreeningEvents> implements Player {
  /** The commands as the API's methods. */
  readonly transport: Transport;
  readonly #context: ScreeningContext;
  readonly #clock: Clock;
  readonly #abort = new AbortController();
  readonly #tasks = new BackgroundTasks();
  readonly #timer: ScheduledTask;
  readonly #events: ApiEvents;
  readonly #engine: PlaybackEngine;
  readonly #preShow: PreShow;
  readonly #guide: GuidePublisher | undefined;
  readonly #frames: FramePipeline;
  readonly #feed: LocalFeed;
  readonly #soundParts: MixerParts;
  #afterRequest = true;
  #published: { readonly facts: readonly unknown[]; readonly showtimeMs: number } | undefined;

  /** Rejects with a `MediaError` when nothing in the programme can be played. */
  static async open(options: ScreeningOptions, saved?: SavedPlayback): Promise<Screening> {
    const {
      logger,
      clock = systemClock,
      speed = PLAYBACK_DEFAULTS.speed,
      signal = new AbortController().signal,
    } = options;
    checkSpeed(speed);
    const [seed, early] = [saved?.seed ?? randomUUID(), [] as MediaError[]];
    let screening: Screening | undefined;
    const onFailure = (error: MediaError): unknown => (screening ? screening.#events.report(error) : early.push(error));
    const { programme, first } = await loadProgramme(options, { clock, signal, logger, seed, saved, onFailure });
    screening = new Screening(begin(options, programme, first, instantOf(clock), saved), { ...options, seed });
    early.forEach(onFailure);

    const giveUp = screening.#abort.abort.bind(screening.#abort);
    signal.addEventListener('abort', giveUp);
    try {
      (await screening.#preShow.prepare(options, screening.#loadServices))();
      await screening.#engine.caughtUp;
    } catch (error) {
      await screening.close();
      throw error;
    } finally {
      signal.removeEventListener('abort', giveUp);
    }
    void watchLibrary(screening.#engine, { ...screening.#loadServices, wake: screening.#timer.wake });
    if (!options.waitsForViewer) screening.#tasks.add(screening.#frames.preparePoster());
    return screening;
  }

  private constructor(first: Transition, context: ScreeningContext) {
    super(context.logger);
    const { logger, onDecoderRestart, clock = systemClock, waitsForViewer = false, yielding = false } = context;
    this.#context = context;
    this.#clock = clock;
    this.transport = transportOf(this, logger);
    this.#timer = new ScheduledTask(clock, (nowMs) => this.#run(nowMs));
    const common = { clock, logger, tasks: this.#tasks, signal: this.#abort.signal, wake: this.#timer.wake };
    this.#events = new ApiEvents(this, logger, common.wake);
    const engine = new PlaybackEngine(first, {
      ...common,
      frameTime: (segment, frames) => this.#frames.scheduler.frameTime(segment, frames),
      onFinish: () => queueMicrotask(() => this.emit('finished')),
      onRequest: () => {
        this.#afterRequest = true;
        common.wake();
      },
    });
    this.#engine = engine;
    this.#preShow = new PreShow({ ...common, frameTime: () => undefined, onFinish() {}, onRequest() {} });
    this.#frames = new FramePipeline(engine, this.#preShow, {
      ...common,
      waitsForViewer,
      yielding,
      onFrame: (frame) => this.#feed.emit('frame', frame),
      onRestart: (reason) => {
        logger.warn(`restarting the decoder: ${reason}`);
        onDecoderRestart?.();
      },
    });
    this.#soundParts = {
      ...common,
      ffmpeg: () => engine.state.config.film.ffmpeg,
      segments: (nowMs) => this.#frames.segments(nowMs),
      audioOf: (film) => audioOf(film, engine.state.audio),
      gain: () => (engine.state.muted ? 0 : engine.state.volume / 100),
    };
    this.#feed = new LocalFeed({
      ...common,
      sound: new Mp3Stream(this.#soundParts),
      frame: () => this.#frames.scheduler.frame,
      status: () => this.#statusOf(engine.state),
      playhead: () => (engine.state.mode === 'waiting' ? undefined : this.#frames.segments(clock.now()).segment),
    });
    if (context.hasGuide) this.#guide = new GuidePublisher({ ...common, channel: this.#feed.channel });
    common.wake();
  }

  get feed(): Feed {
    return this.#feed;
  }

  /** The film now showing, or the first to come. */
  get film(): Film {
    return this.#engine.state.current.film;
  }

  /** Whether the film now showing has any. */
  get hasSound(): boolean {
    return this.#engine.state.current.film.sound !== undefined;
  }

  settings(): TransportSettings {
    return settingsOf(this.#engine.state);
  }

  /** Throws a `RangeError` if the command is refused at once, and gives a promise only if it has to wait its turn. */
  submit(command: PlaybackCommand): PlaybackState | Promise<PlaybackState> {
    checkCommand(command);
    return this.#engine.submit(command);
  }

  async send(command: PlaybackCommand): Promise<CommandResult> {
    const state = await this.submit(command);
    return { ...this.#statusOf(state), ...levelsOf(state) };
  }

  /** Adds to the end of the programme, and resolves to the number of items. Rejects if none of them can be played. */
  async queue(source: Source | Promise<Source>, options: Pick<ListOptions, 'permit'> = {}): Promise<number> {
    const { programme } = this.#engine.state;
    const listOptions = { ...options, warn: (warning: string) => this.#context.logger.warn(warning) };
    const listing = Promise.resolve(source).then((it) => programme.listPlayable(it, listOptions, this.#abort.signal));
    await this.#engine.submitWhenReady(listing.then((items) => ({ type: 'append', items })));
    return (await listing).length;
  }

  announce(text: string): void {
    this.#feed.announce(text);
  }

  /** Sends the sound as samples, in step with the picture, until the returned function is called. */
  sound(outlet: PcmOutlet): () => void {
    return new Mixer(outlet, this.#soundParts).stop;
  }

  /** Readies new settings, and gives the function that applies them. Rejects as `open` does, with nothing changed. */
  async prepare(config: ScreeningConfig): Promise<() => void> {
    const programme = await reloadProgramme(config, this.#loadServices, this.#engine.state);
    const applyPreShow = await this.#preShow.prepare(config, this.#loadServices);
    return () => {
      applyPreShow();
      void this.#engine.submit({ type: 'reload', config, programme });
    };
  }

  /** What `open` needs to go on from this moment. */
  save(): SavedPlayback {
    const { state } = this.#engine;
    return savedStateOf(state, configuredPlayback(state.config), this.#context.seed, instantOf(this.#clock));
  }

  /** A private screening from this moment on. Throws a `RangeError`, fit to show, when there can be none. */
  fork(): Screening {
    const { state } = this.#engine;
    if (state.mode === 'waiting') throw new RangeError('The film has not started yet');
    if (isFailing(state)) throw new RangeError('There is no film just now');
    if (!state.current.film.seekable) throw new RangeError('A live stream has no private screenings');
    const { programme, first } = forkProgramme(state, state.current);
    const context = { ...this.#context, waitsForViewer: true, yielding: true, hasGuide: false };
    const fork = new Screening(beginPrivate(state, programme, first, instantOf(this.#clock)), context);
    const { frame } = this.#feed;
    if (frame) fork.#frames.scheduler.offerPoster({ ...frame, rgb: frame.rgb.slice() });
    return fork;
  }

  async close(): Promise<void> {
    this.#feed.close();
    this.#abort.abort();
    this.#timer.stop();
    this.#frames.scheduler.rest();
    await this.#tasks.done();
  }

  get #loadServices(): LoadServices {
    const { logger, seed } = this.#context;
    return { clock: this.#clock, signal: this.#abort.signal, logger, seed, onFailure: this.#events.report };
  }

  #statusOf(state: PlaybackState): Status {
    return statusOf(state, instantOf(this.#clock));
  }

  /** One turn of all that moves. Returns when the next is due. */
  #run(nowMs: number): number {
    const { watched } = this.#feed;
    this.#engine.tick(watched);
    this.#preShow.tick(this.#engine.state.mode === 'waiting', watched);
    const afterRequest = this.#afterRequest;
    this.#afterRequest = false;
    const frameDueMs = this.#frames.run(nowMs, watched);

    const { state } = this.#engine;
    const { channel } = this.#feed;
    const changed = this.#statusHasChanged(nowMs) || afterRequest;
    if (state.banner !== (channel.latest('banner')?.text ?? null))
      channel.publish({ type: 'banner', text: state.banner });
    return Math.min(
      frameDueMs,
      this.#feed.review(nowMs, changed),
      this.#events.run(state, nowMs, afterRequest),
      this.#guide?.run(state, changed) ?? Infinity,
      this.#preShow.engine?.dueMs ?? Infinity,
      this.#engine.dueMs,
    );
  }

  /** Whether the status differs from that of the last turn by more than the passing of time. */
  #statusHasChanged(nowMs: number): boolean {
    const { state } = this.#engine;
    const { title, speed, notice, startsIn } = this.#statusOf(state);
    const facts = [state.current, state.mode, segmentOf(state, nowMs).motion, title, speed, notice];
    const showtimeMs = nowMs + 1000 * (startsIn ?? Number.NaN);
    const last = this.#published;
    const same = last?.facts.every((fact, index) => fact === facts[index]);
    if (last && same && !(Math.abs(showtimeMs - last.showtimeMs) > MAX_SLIP_MS)) return false;
    this.#published = { facts, showtimeMs };
    return true;
  }
}
