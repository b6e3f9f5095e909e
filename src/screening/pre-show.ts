import { preShowConfigOf, type ScreeningConfig, showtimeOf } from './config.ts';
import { watchLibrary } from './library-watch.ts';
import { type EngineServices, instantOf, PlaybackEngine } from './playback/engine.ts';
import { begin } from './playback/reducer.ts';
import { type LoadServices, loadProgramme, reloadProgramme } from './programme/load.ts';

/** What a room shows until showtime: a looping programme of its own, by default the built-in reel. */
export class PreShow {
  readonly #services: EngineServices;
  #engine: PlaybackEngine | undefined;
  #isOn = false;

  constructor(services: EngineServices) {
    this.#services = services;
  }

  /** Its playback, while the room is waiting. */
  get engine(): PlaybackEngine | undefined {
    return this.#isOn ? this.#engine : undefined;
  }

  /** Readies a room's settings, and gives the function that applies them. Rejects if nothing in it can be played. */
  async prepare(room: ScreeningConfig, services: LoadServices): Promise<() => void> {
    if (!showtimeOf(room)) return () => {};
    const config = preShowConfigOf(room);
    const engine = this.#engine;
    if (engine) {
      const programme = await reloadProgramme(config, services, engine.state);
      return () => void engine.submit({ type: 'reload', config, programme });
    }
    const { programme, first } = await loadProgramme(config, services);
    return () => {
      this.#engine = new PlaybackEngine(begin(config, programme, first, instantOf(services.clock)), this.#services);
      void watchLibrary(this.#engine, { ...this.#services, logger: services.logger });
      this.#services.wake();
    };
  }

  /** Its clock runs only while the room is waiting, and starts afresh each time. */
  tick(isWaiting: boolean, watched: boolean): void {
    if (isWaiting && !this.#isOn) this.#engine?.submit({ type: 'restart' });
    this.#isOn = isWaiting;
    this.engine?.tick(watched);
  }
}
