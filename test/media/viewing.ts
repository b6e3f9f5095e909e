import assert from 'node:assert/strict';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { MediaError, type MediaErrorKind } from '../../src/media/error.ts';
import type { DecodeRequest, Film, Source } from '../../src/media/film.ts';
import type { FilmOptions } from '../../src/media/film-options.ts';
import type { TimedFrame } from '../../src/media/frame.ts';
import { openFilm } from '../../src/media/open-film.ts';
import { ffmpeg, scratchFolder } from '../support/clips.ts';

export const LOSSLESS = ['-c:v', 'libx264', '-preset', 'ultrafast', '-qp', '0'];

export function open(source: Source, options: Partial<FilmOptions> = {}): Promise<Film> {
  return openFilm(source, { ffmpeg, ...options });
}

export function decode(film: Film, request: Partial<DecodeRequest> = {}): AsyncIterable<TimedFrame> {
  const allocate = (bytes: number) => new Uint8Array(bytes);
  return film.decode({ from: 0, allocate, signal: new AbortController().signal, ...request });
}

export async function framesOf(film: Film, request: Partial<DecodeRequest> = {}, most = Infinity) {
  const frames: TimedFrame[] = [];
  for await (const frame of decode(film, request)) if (frames.push(frame) >= most) break;
  return frames;
}

export async function frameAt(film: Film, from = 0): Promise<TimedFrame> {
  const [frame] = await framesOf(film, { from }, 1);
  assert.ok(frame, `no frame at ${from}`);
  return frame;
}

export function range(from: number, to: number, step = 1): number[] {
  return Array.from({ length: Math.ceil((to - from) / step) }, (_, index) => from + index * step);
}

export function assertNear(actual: readonly number[], expected: readonly number[], tolerance: number): void {
  const near = expected.every((value, index) => Math.abs((actual[index] ?? NaN) - value) <= tolerance);
  assert.ok(near && actual.length === expected.length, `[${actual}] is not within ${tolerance} of [${expected}]`);
}

export function refuses(attempt: Promise<unknown>, kind: MediaErrorKind, message: RegExp): Promise<void> {
  return assert.rejects(attempt, (error) => {
    assert.ok(error instanceof MediaError, String(error));
    assert.match(error.message, message);
    assert.doesNotMatch(error.message, /\p{Cc}/u);
    assert.equal(error.kind, kind, error.message);
    return true;
  });
}

/** A new folder that holds these files. */
export function folderOf(files: Record<string, string | Uint8Array>): string {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export function fileOf(name: string, content: string | Uint8Array): string {
  return join(folderOf({ [name]: content }), name);
}
