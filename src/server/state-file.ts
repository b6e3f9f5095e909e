// The file of `--state`, in which a server keeps what it needs to go on after a restart.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { mkdir, open, readFile, realpath, rename, rm, stat } from 'node:fs/promises';
import { connect, createServer, type Server } from 'node:net';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import * as v from 'valibot';
import { SettingsError } from '../config/setting.ts';
import { errorCode } from '../listeners/error.ts';
import { isContainer } from '../media/input/file-completeness.ts';
import { hasFilmName } from '../media/lists/file-names.ts';
import { decodeText } from '../media/text-file.ts';
import { SAVED_PLAYBACK } from '../screening/playback/saved-state.ts';
import { errorMessage } from '../terminal/safe-text.ts';

const VERSION = 1;
const SAVE_EVERY_MS = 2000;
// While nothing but the time changes, the disk is left alone for this long.
const IDLE_SAVE_EVERY_MS = 600_000;
// A disk that hangs must not hang the booth.
const MAX_FLUSH_MS = 1000;
// The address of a Unix socket holds 104 bytes on macOS, and 108 on Linux.
const MAX_SOCKET_PATH_BYTES = 100;

const SAVED_STATE = v.object({
  rooms: v.array(v.object({ name: v.string(), ...SAVED_PLAYBACK.entries })),
  /** A ban with no end lasts until it is lifted. The end is in milliseconds since 1970. */
  bans: v.array(v.object({ target: v.string(), untilMs: v.optional(v.number()) })),
  /** Those that `--invite auto` has made. */
  codes: v.optional(v.array(v.object({ room: v.string(), code: v.string() })), []),
});

export type SavedState = v.InferOutput<typeof SAVED_STATE>;

const NOTHING_SAVED: SavedState = { rooms: [], bans: [], codes: [] };

export class StateFile {
  /** What the file held when it was opened. */
  readonly saved: SavedState;
  readonly #path: string;
  readonly #lock: Server | undefined;
  readonly #log: Logger;
  #collect: (() => SavedState) | undefined;
  #timer: NodeJS.Timeout | undefined;
  #saving: Promise<void> | undefined;
  #written = { text: '', atMs: 0 };
  #isFailing = false;

  /** Rejects with a `SettingsError` if another server has the file, or if it cannot be read or is of a later release. */
  static async open(name: string, log: Logger): Promise<StateFile> {
    // A failure to make the folder is told by the first save.
    await mkdir(dirname(name), { recursive: true }).catch(() => {});
    // Renaming over a link would replace the link, and two names for one file must come to one lock.
    const folder = await realpath(dirname(name)).catch(() => dirname(name));
    const path = await realpath(name).catch(() => join(folder, basename(name)));
    await refuseOtherFile(path);
    const lock = await takeLock(path, log);
    try {
      return new StateFile(path, await read(path, log), lock, log);
    } catch (error) {
      lock?.close();
      throw error;
    }
  }

  private constructor(path: string, saved: SavedState, lock: Server | undefined, log: Logger) {
    this.#path = path;
    this.saved = saved;
    this.#lock = lock;
    this.#log = log;
  }

  /** Saves what `collect` gives, from now until `close`. */
  keep(collect: () => SavedState): void {
    this.#collect = collect;
    this.#timer = setInterval(() => this.save(), SAVE_EVERY_MS);
    void this.save();
  }

  /** Never rejects: a film goes on whether or not its place can be noted. */
  save(): Promise<void> {
    this.#saving ??= this.#write().finally(() => {
      this.#saving = undefined;
    });
    return this.#saving;
  }

  /** Saves what has changed up to now, so that a command which has been answered outlives a crash. */
  async flush(): Promise<void> {
    await Promise.race([this.#saveAnew(), sleep(MAX_FLUSH_MS, undefined, { ref: false })]);
  }

  async close(): Promise<void> {
    clearInterval(this.#timer);
    await this.#saveAnew();
    this.#collect = undefined;
    this.#lock?.close();
  }

  async #saveAnew(): Promise<void> {
    await this.#saving;
    await this.save();
  }

  async #write(): Promise<void> {
    const state = this.#collect?.();
    const timeless = JSON.stringify(state, (key, value) => (key === 'savedAtMs' ? undefined : value));
    const isRecent = performance.now() - this.#written.atMs < IDLE_SAVE_EVERY_MS;
    if (!state || (timeless === this.#written.text && isRecent)) return;
    try {
      await writeAtomically(this.#path, `${JSON.stringify({ version: VERSION, ...state }, undefined, 2)}\n`);
      this.#written = { text: timeless, atMs: performance.now() };
      if (this.#isFailing) this.#log.info({ file: this.#path }, 'the state is being saved again');
      this.#isFailing = false;
    } catch (error) {
      if (!this.#isFailing)
        this.#log.warn({ file: this.#path, cause: errorMessage(error) }, 'the state cannot be saved');
      this.#isFailing = true;
    }
  }
}

/** A crash at any moment leaves the old file or the new one. Only its owner may read it, since a URL may hold a key. */
async function writeAtomically(path: string, text: string): Promise<void> {
  const draft = `${path}.new`;
  const file = await open(draft, 'w', 0o600);
  try {
    await file.writeFile(text);
    await file.sync();
  } finally {
    await file.close();
  }
  await rename(draft, path);
}

/** `serve --state film.mkv` is an easy slip, and the film would be set aside as a damaged state. */
async function refuseOtherFile(path: string): Promise<void> {
  const stats = await stat(path).catch(() => undefined);
  if (stats && (!stats.isFile() || hasFilmName(path) || /\.(?:m3u8?|toml)$/i.test(path) || (await isContainer(path)))) {
    throw new SettingsError(`${path}: this is not a state file; give --state a file of its own, such as state.json`);
  }
}

async function read(path: string, log: Logger): Promise<SavedState> {
  let version: unknown;
  const bytes = await readFile(path).catch((error) => {
    if (errorCode(error) === 'ENOENT') return undefined;
    throw new SettingsError(`${path}: cannot read this state file: ${errorMessage(error)}`);
  });
  if (!bytes?.length) return NOTHING_SAVED;
  try {
    const json = JSON.parse(decodeText(bytes).text);
    version = json.version;
    if (version !== VERSION) throw new Error('it has no version');
    return v.parse(SAVED_STATE, json);
  } catch (error) {
    if (typeof version === 'number' && version > VERSION) {
      throw new SettingsError(
        `${path}: this state file is of version ${version}; upgrade Matinee, or move the file away`,
      );
    }
    const aside = `${path}.damaged-${Date.now()}`;
    await rename(path, aside).catch((cause) => {
      throw new SettingsError(`${path}: this state file is damaged, and cannot be set aside: ${errorMessage(cause)}`);
    });
    log.warn({ file: aside, cause: errorMessage(error) }, 'the state file was damaged; it is set aside');
    return NOTHING_SAVED;
  }
}

/**
 * The lock is a socket that the server listens on. Unlike a file with a process id, it is dead the moment its process
 * is, and it holds between containers that share a volume.
 */
async function takeLock(path: string, log: Logger): Promise<Server | undefined> {
  const name = `matinee-${createHash('sha256').update(path).digest('hex').slice(0, 24)}.lock`;
  const fits = Buffer.byteLength(`${path}.lock`) <= MAX_SOCKET_PATH_BYTES;
  const address = process.platform === 'win32' ? `\\\\.\\pipe\\${name}` : fits ? `${path}.lock` : join(tmpdir(), name);
  const inUse = new SettingsError(`${path}: another server is using this state file; give each its own with --state`);
  const probe = connect(address);
  const refusal = await once(probe, 'connect').then(() => undefined, errorCode);
  probe.destroy();
  if (refusal === undefined) throw inUse;
  try {
    if (refusal === 'ECONNREFUSED') await rm(address, { force: true });
    const lock = createServer((socket) => socket.destroy());
    await once(lock.listen(address), 'listening');
    return lock;
  } catch (error) {
    if (errorCode(error) === 'EADDRINUSE') throw inUse;
    log.warn({ file: path, cause: errorMessage(error) }, 'the state file cannot be locked against a second server');
    return undefined;
  }
}
