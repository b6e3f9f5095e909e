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
import { type FfmpegInput, isNetworkUrl, SCHEMES, urlInput } from './input/ffmpeg-input.ts';
import { fileInput, temporaryFileInput } from './input/file.ts';
import { isHttp, previewUrl, request } from './input/http-preview.ts';
import { sniffPicture } from './input/picture-type.ts';
import { pageInput } from './input/yt-dlp.ts';
import { isHls } from './lists/m3u.ts';
import { PipedFilm } from './piped-film.ts';
import { isFrameSource, isUrl, sourceName, withoutFileScheme } from './source-name.ts';

const WEB_PAGE = /<(?:!doctype html|html|head|body)\b/i;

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

async function openPath(path: string, options: OpenOptions): Promise<OpenedFilm> {
  if (path === '-' || path === '/dev/stdin') {
    if (process.stdin.isTTY) throw new MediaError('unreadable', sourceName('-'), 'a terminal; pipe a film into it');
    return openStream(process.stdin, sourceName('-'), options);
  }
  const stats = await stat(path);
  if (stats.isFile() || stats.isDirectory()) return openInput(await fileInput(path), options);
  if (!stats.isFIFO()) throw new MediaError('unsupported', path, 'a device or socket, not a file');
  // A named pipe is read as a socket, since a read of a file that blocks would keep the process from ever exiting.
  const flags = constants.O_RDONLY | constants.O_NONBLOCK;
  const stream = namedPipes.get(path) ?? new Socket({ fd: openSync(path, flags), readable: true, writable: false });
  namedPipes.set(path, stream);
  return openStream(stream, path, options);
}

async function openUrl(url: string, options: OpenOptions): Promise<OpenedFilm> {
  if (!isNetworkUrl(url)) throw new MediaError('unsupported', sourceName(url), `a URL must be ${SCHEMES.join(', ')}`);
  const preview = isHttp(url) ? await previewUrl(url, 0, options.signal) : undefined;
  if (!preview) return openInput(urlInput(url), options);
  const { text, bytes, size, ranges } = preview;
  if (text !== undefined && WEB_PAGE.test(text)) return openInput(await pageInput(url, options.signal), options);
  if (text !== undefined) return openInput(urlInput(url, isHls(text) ? ['-f', 'hls'] : []), options);

  const { args, orientation } = sniffPicture(bytes);
  const input = { ...urlInput(url, args), orientation, finite: size !== undefined };
  // A live MP4 comes in fragments, which its header announces.
  const isPlainMp4 = bytes.indexOf('ftyp') === 4 && !bytes.includes('mvex');
  const keepable = size === undefined ? args.length > 0 || isPlainMp4 : size <= options.keepBytes;
  if (ranges || !keepable) return openInput(input, options);
  // The simplest servers give only whole files, in which ffmpeg cannot seek.
  const { body } = await request(url, options.signal);
  return new PipedFilm(body, input, options).open(options).catch((error: unknown) => {
    body.destroy();
    throw error;
  });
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
