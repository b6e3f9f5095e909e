import { access, chmod, constants, realpath, stat } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { basename, delimiter, dirname, join, resolve } from 'node:path';
import type { Child, ChildOptions, ChildOutput, CollectOptions, Command } from './child-process.ts';
import { collect, startChild } from './child-process.ts';

/** An ffmpeg that is known to run. Whatever it starts ends with this process. */
export interface Ffmpeg {
  readonly path: string;
  /** As it names itself: `5.1.6-0+deb12u1`, `N-47683-g0e8eb07980-static`. */
  readonly version: string;
  /** libavformat's major version, which even a nightly build tells: 58 in ffmpeg 4, 59 in ffmpeg 5. */
  readonly generation: number;
  /** A line for the host, when a newer ffmpeg would serve better. */
  readonly advice: string | undefined;
  /** Starts it with no banner, statistics or keyboard. */
  start(args: readonly string[], options?: ChildOptions): Child;
  /** The same, to its end. */
  run(args: readonly string[], options: CollectOptions): Promise<ChildOutput>;
  /** Runs the ffprobe that is installed beside it, if there is one. */
  readonly ffprobe: Ffmpeg['run'] | undefined;
}

const QUIET = ['-hide_banner', '-nostdin', '-nostats'];
const ENVIRONMENT = {
  // Its log is parsed.
  AV_LOG_FORCE_NOCOLOR: '1',
  // Static builds crash on MPEG-TS when they load a newer system's character tables. This hides glibc's index of them.
  GCONV_PATH: '',
};
const VERSION_TIMEOUT_MS = 20_000;
const OLDEST_GENERATION = 58;
const ADVISED_GENERATION = 59;
const HOW_TO_INSTALL = 'install a current ffmpeg (apt install ffmpeg, brew install ffmpeg) or name one with --ffmpeg';

async function isExecutable(path: string): Promise<boolean> {
  try {
    await access(path, constants.X_OK);
    return (await stat(path)).isFile();
  } catch {
    return false;
  }
}

/** Where PATH has a program, if it does. */
export async function findOnPath(name: string): Promise<string | undefined> {
  const file = process.platform === 'win32' ? `${name}.exe` : name;
  for (const folder of (process.env.PATH ?? '').split(delimiter)) {
    if (folder && (await isExecutable(join(folder, file)))) return resolve(folder, file);
  }
  return undefined;
}

/** The binary of an optional package, which may be absent, throw as it loads, or have failed to download. */
async function findPackaged(name: string): Promise<string | undefined> {
  try {
    const exported: string | { path: string } = createRequire(import.meta.url)(name);
    const path = typeof exported === 'string' ? exported : exported.path;
    // An install script sets the execute bit, and npm is often told to run none.
    if (!(await isExecutable(path))) await chmod(path, 0o755);
    return path;
  } catch {
    return undefined;
  }
}

/** What to put before a program, best first. Under setpriv, Linux kills it even if this process dies by SIGKILL. */
async function launchers(): Promise<((program: string) => Command)[]> {
  const setpriv = process.platform === 'linux' ? await findOnPath('setpriv') : undefined;
  const plain = (program: string): Command => [program];
  return setpriv ? [(program) => [setpriv, '--pdeathsig', 'KILL', program], plain] : [plain];
}

/** An ffprobe from elsewhere could read other formats than this ffmpeg does. */
async function ffprobeBeside(ffmpegPath: string): Promise<string | undefined> {
  const real = await realpath(ffmpegPath).catch(() => ffmpegPath);
  const path = join(dirname(real), basename(real).replace('ffmpeg', 'ffprobe'));
  return path !== real && (await isExecutable(path)) ? path : undefined;
}

async function tryFfmpeg(path: string | undefined): Promise<Ffmpeg | undefined> {
  if (path === undefined) return undefined;
  const ffprobe = await ffprobeBeside(path);
  for (const launch of await launchers()) {
    const text = (await collect([...launch(path), '-version'], { timeoutMs: VERSION_TIMEOUT_MS })).stdout.toString();
    const version = /^ffmpeg version ([!-~]+)/.exec(text)?.[1];
    const generation = Number(/^libavformat +(\d+)/m.exec(text)?.[1]);
    if (version === undefined || !(generation >= OLDEST_GENERATION)) continue;
    const year = /Copyright \(c\) \d+-(\d+)/.exec(text)?.[1] ?? 'years ago';
    const advice = `This ffmpeg dates from ${year}. It works, but for more formats and security fixes, ${HOW_TO_INSTALL}.`;
    const runner = (command: Command): Ffmpeg['run'] => {
      return (args, options) => collect([...command, ...args], { ...options, env: ENVIRONMENT });
    };
    return {
      path,
      version,
      generation,
      advice: generation < ADVISED_GENERATION ? advice : undefined,
      start: (args, options) => startChild([...launch(path), ...QUIET, ...args], { ...options, env: ENVIRONMENT }),
      run: runner([...launch(path), ...QUIET]),
      ffprobe: ffprobe === undefined ? undefined : runner(launch(ffprobe)),
    };
  }
  return undefined;
}

/** The configured ffmpeg, else the first that runs of PATH's and the optional packages'. Rejects with a line to show. */
export async function findFfmpeg(configuredPath?: string): Promise<Ffmpeg> {
  if (configuredPath !== undefined) {
    const path = (await isExecutable(configuredPath)) ? resolve(configuredPath) : await findOnPath(configuredPath);
    const configured = await tryFfmpeg(path);
    if (configured) return configured;
    throw new Error(`${configuredPath}: ${path ? 'not ffmpeg 4.0 or later' : 'no such program'}; ${HOW_TO_INSTALL}`);
  }
  const found =
    (await tryFfmpeg(await findOnPath('ffmpeg'))) ??
    (await tryFfmpeg(await findPackaged('ffmpeg-static'))) ??
    (await tryFfmpeg(await findPackaged('@ffmpeg-installer/ffmpeg')));
  if (!found) throw new Error(`no ffmpeg of version 4.0 or later was found; ${HOW_TO_INSTALL}`);
  return found;
}

/** The arguments that stop ffmpeg from repeating and dropping frames to make a steady rate. */
export function everyFrame({ generation }: Ffmpeg): string[] {
  return [generation >= 60 ? '-fps_mode' : '-vsync', 'passthrough'];
}
