import { constants, openSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { Socket } from 'node:net';
import { parse } from 'node:path';
import type { Readable } from 'node:stream';
import { type OpenedFilm, openInput } from './decoded-film.ts';
import { asMediaError, MediaError } from './error.ts';
import type { Film, FrameSource, Source } from './film.ts';
import { type FilmOptions, type ResolvedOptions, withDefaults } from './film-options.ts';
import { paintedFilm } from './generated-film.ts';
import type { FfmpegInput } from './input/ffmpeg-input.ts';
import { isNetworkUrl, SCHEMES, urlInput } from './input/ffmpeg-input.ts';
import { fileInput, temporaryFileInput } from './input/file.ts';
import { type HttpPreview, isHttp, previewUrl, request } from './input/http-preview.ts';
import { sniffPicture } from './input/picture-type.ts';
import { pageInput } from './input/yt-dlp.ts';
import { isHls } from './lists/m3u.ts';
import { PipedFilm } from './piped-film.ts';
import { isFrameSource, isUrl, sourceName, withoutFileScheme } from './source-name.ts';

// A programme opens its sources anew on every loop, and these give their bytes only once.
const pipes = new WeakMap<Readable, PipedFilm>();
const namedPipes = new Map<string, Readable>();
const buffers = new WeakMap<Uint8Array, FfmpegInput>();

function openStream(
  stream: Readable,
  name: string,
  options: ResolvedOptions,
  signal?: AbortSignal,
): Promise<OpenedFilm> {
  const pipe = pipes.get(stream) ?? new PipedFilm(stream, name, parse(name).name, options);
  pipes.set(stream, pipe);
  return pipe.open(options, signal);
}

async function openBytes(bytes: Uint8Array, options: ResolvedOptions, signal?: AbortSignal): Promise<OpenedFilm> {
  const input =
    buffers.get(bytes) ?? (await temporaryFileInput([bytes], sourceName(bytes), sourceName(bytes), options.ffmpeg));
  buffers.set(bytes, input);
  return openInput(input, options, signal);
}

async function openPath(path: string, options: ResolvedOptions, signal?: AbortSignal): Promise<OpenedFilm> {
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

function openText(text: string, options: ResolvedOptions, signal?: AbortSignal): Promise<OpenedFilm> {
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
): Promise<OpenedFilm> {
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

function isWebPage({ text }: HttpPreview): boolean {
  return text !== undefined && /<(?:!doctype html|html|head|body)\b/i.test(text);
}

/** A live MP4 comes in fragments, which its header announces. */
function isPlainMp4({ bytes }: HttpPreview): boolean {
  return bytes.indexOf('ftyp') === 4 && !bytes.includes('mvex');
}

/** Opens a URL. Rejects with a `MediaError`. */
export async function openRemote(url: string, options: ResolvedOptions, signal?: AbortSignal): Promise<OpenedFilm> {
  if (!isNetworkUrl(url)) throw new MediaError('unsupported', sourceName(url), `a URL must be ${SCHEMES.join(', ')}`);
  const page = isHttp(url) ? await previewUrl(url, 0, signal) : undefined;
  if (!page) return openInput(urlInput(url), options, signal);
  if (isWebPage(page)) return openInput(await pageInput(url, signal), options, signal);
  if (page.text !== undefined) return openInput(urlInput(url, isHls(page.text) ? ['-f', 'hls'] : []), options, signal);

  const { args, orientation } = sniffPicture(page.bytes);
  const input = { ...urlInput(url, args), orientation, finite: page.size !== undefined };
  const keepable = page.size === undefined ? args.length > 0 || isPlainMp4(page) : page.size <= options.keepBytes;
  if (page.ranges || !keepable) return openInput(input, options, signal);
  // The simplest servers give only whole files, in which ffmpeg cannot seek.
  const { body } = await request(url, signal);
  return new PipedFilm(body, input.name, input.title, options).open(options, signal).catch((error: unknown) => {
    body.destroy();
    throw error;
  });
}
