import { EventEmitter } from 'node:events';
import type { Logger } from 'pino';
import { readSettingsFile } from '../config/load.ts';
import { afterReload } from '../config/resolve.ts';
import { SettingsError } from '../config/setting.ts';
import type { RoomSettings, Settings } from '../config/settings.ts';
import { ListenerError } from '../listeners/error.ts';
import { type Operators, parseOperators } from '../listeners/ssh/authorized-keys.ts';
import { type HostKey, loadHostKeys } from '../listeners/ssh/host-keys.ts';
import { errorMessage, safeText } from '../terminal/safe-text.ts';

/** The settings, and the keys in the files that they name. Plain data, so that it can be sent to a worker. */
export interface ServerConfig {
  readonly settings: Settings;
  readonly hostKeys: readonly HostKey[];
  /** Undefined means that there is no remote booth. */
  readonly operators: Operators | undefined;
}

export interface ConfigSource {
  readonly settings: Settings;
  /** Reads the settings again, for a reload. */
  readonly reread: () => Promise<Settings>;
  readonly log: Logger;
}

/** Gives reloaded settings to the rooms. If it rejects, nothing else changes either. */
type ApplyToRooms = (settings: Settings) => Promise<void>;

const NEW_HOST_KEY =
  'made a new SSH host key; keep this folder, and name it with --hostkeys when you start elsewhere, or ssh will warn everyone who has been here';

export async function readOperators(file: string | undefined): Promise<Operators | undefined> {
  if (file === undefined) return undefined;
  try {
    return parseOperators((await readSettingsFile(file)).text, file);
  } catch (error) {
    throw error instanceof ListenerError ? new SettingsError(error.message) : error;
  }
}

/** Owns the configuration in force. The server's parts read it here, and listen for `change`. */
export class LiveConfig extends EventEmitter<{ change: [] }> {
  readonly #source: ConfigSource;
  readonly #applyToRooms: ApplyToRooms | undefined;
  #current: ServerConfig;
  #lastReload: Promise<void> = Promise.resolve();
  #closed = false;

  static async load(source: ConfigSource, applyToRooms?: ApplyToRooms): Promise<LiveConfig> {
    const { settings } = source;
    const operators = await readOperators(settings.operators);
    const onMade = (): void => source.log.warn({ folder: settings.hostkeys }, NEW_HOST_KEY);
    const hostKeys = settings.sshPort === undefined ? [] : await loadHostKeys(settings.hostkeys, onMade);
    return new LiveConfig({ settings, hostKeys, operators }, source, applyToRooms);
  }

  private constructor(current: ServerConfig, source: ConfigSource, applyToRooms: ApplyToRooms | undefined) {
    super();
    this.#current = current;
    this.#source = source;
    this.#applyToRooms = applyToRooms;
  }

  get current(): ServerConfig {
    return this.#current;
  }

  get settings(): Settings {
    return this.#current.settings;
  }

  /** Reads the settings and the operators' keys again. When it rejects, it has logged why, and the old ones stay. */
  reload(): Promise<void> {
    const reload = this.#lastReload.then(() => this.#reload());
    this.#lastReload = reload.catch((error) => {
      this.#source.log.error({ cause: safeText(errorMessage(error)) }, 'reload failed; the old settings stay in force');
    });
    return reload;
  }

  /** For an edge, whose rooms are its origin's. */
  setRooms(rooms: readonly [RoomSettings, ...RoomSettings[]]): void {
    this.#current = { ...this.#current, settings: { ...this.settings, rooms } };
    this.emit('change');
  }

  async close(): Promise<void> {
    this.#closed = true;
  }

  async #reload(): Promise<void> {
    const { log, reread } = this.#source;
    const { settings, waiting } = afterReload(this.settings, await reread());
    const operators = await readOperators(settings.operators);
    if (this.#closed) throw new Error('the server is closing');
    await this.#applyToRooms?.(settings);
    if (settings.logLevel !== this.settings.logLevel) log.level = settings.logLevel;
    // An edge has no rooms to apply settings to, and keeps those that `setRooms` gave it.
    const { rooms } = this.#applyToRooms ? settings : this.settings;
    this.#current = { ...this.#current, settings: { ...settings, rooms }, operators };
    this.emit('change');
    if (waiting.length > 0) log.warn({ settings: waiting }, 'some changes need a restart');
    log.info('reloaded');
  }
}
