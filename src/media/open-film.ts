import { constants, openSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { Socket } from 'node:net';
import { parse } from 'node:path';
import type { Readable } from 'node:stream';
import { type OpenedFilm, openInput } from './decoded-film.ts';
import { asMediaError, MediaError } from './error.ts';
import type { Film, FrameSource, Source } from './film.ts';
import { type FilmOptions, type OpenOptions, withDefaults } from './film-options.ts';
import { paintedFilm } from './generated-film.ts';
import type { FfmpegInput } from './input/ffmpeg-input.ts';
import { fileInput, temporaryFileInput } from './input/local-file.ts';
import { openUrl } from './open-url.ts';
import { PipedFilm } from './piped-film.ts';
import { isFrameSource, isUrl, sourceName, withoutFileScheme } from './source-name.ts';
import { findSidecars } from './subtitles/sidecars.ts';

// A programme opens its sources anew on every loop, and these give their bytes only once.
const pipes = new WeakMap<Readable, PipedFilm>();
const namedPipes = new Map<string, Readable>();
const buffers = new WeakMap<Uint8Array, FfmpegInput>();

function openStream(stream: Readable, name: string, options: OpenOptions): Promise<OpenedFilm> {
  const pipe = pipes.get(stream) ?? new PipedFilm(stream, { name, title: parse(name).name }, options);
  pipes.set(stream, pipe);
  return pipe.open(options);
}

async function openBytes(bytes: Uint8Array, name: string, options: OpenOptions): Promise<OpenedFilm> {
  const input = buffers.get(bytes) ?? (await temporaryFileInput([bytes], { name, title: name }, options.ffmpeg));
  buffers.set(bytes, input);
  return openInput(input, options);
}

/** Changes when a film or any of its subtitle files is written, replaced, added or taken away. */
async function revisionOf(path: string, { subtitles = path }: OpenOptions): Promise<string> {
  const paths = [path, subtitles, ...(await findSidecars(path)).map((sidecar) => sidecar.path)];
  const stats = await Promise.all(paths.map((file) => stat(file).catch(() => undefined)));
  return JSON.stringify([paths, stats.map((file) => file && [file.ino, file.size, file.mtimeMs, file.ctimeMs])]);
}

async function openFile(path: string, options: OpenOptions): Promise<OpenedFilm> {
  const revision = await revisionOf(path, options);
  const opened = await openInput(await fileInput(path, options.ffmpeg), options);
  opened.film.isOutdated = async () => (await revisionOf(path, options)) !== revision;
  return opened;
}

async function openPath(path: string, options: OpenOptions): Promise<OpenedFilm> {
  if (path === '-' || path === '/dev/stdin') {
    if (process.stdin.isTTY) throw new MediaError('unreadable', sourceName('-'), 'a terminal; pipe a film into it');
    return openStream(process.stdin, sourceName('-'), options);
  }
  const stats = await stat(path);
  if (stats.isFile() || stats.isDirectory()) return openFile(path, options);
  if (!stats.isFIFO()) throw new MediaError('unsupported', path, 'a device or socket, not a file');
  // A named pipe is read as a socket, since a read of a file that blocks would keep the process from ever exiting.
  const flags = constants.O_RDONLY | constants.O_NONBLOCK;
  const stream = namedPipes.get(path) ?? new Socket({ fd: openSync(path, flags), readable: true, writable: false });
  namedPipes.set(path, stream);
  return openStream(stream, path, options);
}

/** Opens a source that ffmpeg decodes, and tells all that was learnt about it. Rejects as `openFilm` does. */
export async function openSource(source: Exclude<Source, FrameSource>, options: OpenOptions): Promise<OpenedFilm> {
  try {
    if (source instanceof Uint8Array) return await openBytes(source, sourceName(source), options);
    if (typeof source !== 'string') return await openStream(source, sourceName(source), options);
    const text = withoutFileScheme(source);
    return await (isUrl(text) ? openUrl(text, options) : openPath(text, options));
  } catch (error) {
    options.signal?.throwIfAborted();
    throw asMediaError(error, sourceName(source));
  }
}

/** Opens one film. Rejects with a `MediaError`, or with the signal's reason. */
export async function openFilm(source: Source, options: FilmOptions, signal?: AbortSignal): Promise<Film> {
  const all = withDefaults(options, signal);
  return isFrameSource(source) ? paintedFilm(source, all.maxFps) : (await openSource(source, all)).film;
}
