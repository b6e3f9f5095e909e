import { constants, openSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { Socket } from 'node:net';
import { parse } from 'node:path';
import type { Readable } from 'node:stream';
import { asMediaError, MediaError } from './error.ts';
import type { Film, FrameSource, Source } from './film.ts';
import { type FilmOptions, type ResolvedOptions, withDefaults } from './film-options.ts';
import { paintedFilm } from './generated-film.ts';
import { fileInput } from './input/file.ts';
import type { Input } from './input/input.ts';
import { keptInput } from './input/kept.ts';
import { type Opened, openInput } from './opened.ts';
import { Pipe } from './piped.ts';
import { openRemote } from './remote.ts';
import { isFrameSource, isUrl, sourceName, withoutFileScheme } from './source-name.ts';

// A programme opens its sources anew on every loop, and these give their bytes only once.
const pipes = new WeakMap<Readable, Pipe>();
const namedPipes = new Map<string, Readable>();
const buffers = new WeakMap<Uint8Array, Input>();

function openStream(stream: Readable, name: string, options: ResolvedOptions, signal?: AbortSignal): Promise<Opened> {
  const pipe = pipes.get(stream) ?? new Pipe(stream, name, parse(name).name, options);
  pipes.set(stream, pipe);
  return pipe.open(options, signal);
}

async function openBytes(bytes: Uint8Array, options: ResolvedOptions, signal?: AbortSignal): Promise<Opened> {
  const input = buffers.get(bytes) ?? (await keptInput([bytes], sourceName(bytes), sourceName(bytes), options.ffmpeg));
  buffers.set(bytes, input);
  return openInput(input, options, signal);
}

async function openPath(path: string, options: ResolvedOptions, signal?: AbortSignal): Promise<Opened> {
  const stats = await stat(path);
  if (stats.isFile() || stats.isDirectory()) return openInput(await fileInput(path), options, signal);
  if (!stats.isFIFO()) throw new MediaError('unsupported', path, 'a device or socket, not a file');
  const stream = namedPipes.get(path) ?? readNamedPipe(path);
  namedPipes.set(path, stream);
  return openStream(stream, path, options, signal);
}

/** As a socket, since a read of a file that blocks would keep the process from ever exiting. */
function readNamedPipe(path: string): Readable {
  return new Socket({ fd: openSync(path, constants.O_RDONLY | constants.O_NONBLOCK), readable: true, writable: false });
}

function openText(text: string, options: ResolvedOptions, signal?: AbortSignal): Promise<Opened> {
  if (isUrl(text)) return openRemote(text, options, signal);
  if (text !== '-' && text !== '/dev/stdin') return openPath(text, options, signal);
  if (process.stdin.isTTY) throw new MediaError('unreadable', sourceName('-'), 'a terminal; pipe a film into it');
  return openStream(process.stdin, sourceName('-'), options, signal);
}

/** Opens a source that ffmpeg decodes, and tells all that was learnt about it. Rejects as `openFilm` does. */
export async function openSource(
  source: Exclude<Source, FrameSource>,
  options: FilmOptions,
  signal?: AbortSignal,
): Promise<Opened> {
  const resolved = withDefaults(options);
  try {
    if (typeof source === 'string') return await openText(withoutFileScheme(source), resolved, signal);
    if (source instanceof Uint8Array) return await openBytes(source, resolved, signal);
    return await openStream(source, sourceName(source), resolved, signal);
  } catch (error) {
    signal?.throwIfAborted();
    throw asMediaError(error, sourceName(source));
  }
}

/** Opens one film. Rejects with a `MediaError`, or with the signal's reason. */
export async function openFilm(source: Source, options: FilmOptions, signal?: AbortSignal): Promise<Film> {
  if (isFrameSource(source)) return paintedFilm(source, withDefaults(options).maxFps);
  return (await openSource(source, options, signal)).film;
}
