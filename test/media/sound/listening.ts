import assert from 'node:assert/strict';
import { Readable } from 'node:stream';
import type { Ffmpeg } from '../../../src/media/ffmpeg.ts';
import type { Film } from '../../../src/media/film.ts';
import { hasSound, SoundDecoder, type SoundRequest } from '../../../src/media/sound/decoder.ts';
import { BYTES_PER_SAMPLE, PCM_ARGUMENTS, SAMPLE_RATE } from '../../../src/media/sound/pcm.ts';
import { ffmpeg, generated, makeClip } from '../../support/clips.ts';
import { until } from '../../support/wait.ts';

/** A grey film with one sound track from each of these graphs. */
export function clipWith(name: string, seconds: number, graphs: string[], encode: string[]): Promise<string> {
  const inputs = ['color=gray:s=32x18:r=5', ...graphs];
  const maps = inputs.flatMap((_, index) => ['-map', `${index}`]);
  return makeClip(name, [...inputs.flatMap(generated), ...maps, '-t', `${seconds}`, '-c:v', 'mpeg2video', ...encode]);
}

export interface Tags {
  readonly language?: string;
  readonly title?: string;
  readonly handler_name?: string;
  readonly disposition?: string;
}

/** Track n, counted from 1, is a tone of n times 200 Hz. */
export function dubbed(tracks: readonly Tags[], name = 'dubbed.mkv'): Promise<string> {
  const tags = tracks.flatMap(({ disposition = '0', ...tags }, index) => [
    ...[`-disposition:a:${index}`, disposition],
    ...Object.entries(tags).flatMap(([key, value]) => [`-metadata:s:a:${index}`, `${key}=${value}`]),
  ]);
  const tones = tracks.map((_, index) => `sine=${200 * (index + 1)}`);
  return clipWith(name, 4, tones, ['-c:a', 'aac', ...tags]);
}

/** So many seconds of a film's sound, as 16-bit stereo. */
export async function listen(film: Film, seconds: number, build: Ffmpeg, request: Partial<SoundRequest> = {}) {
  assert.ok(hasSound(film));
  const decoder = new SoundDecoder(build, film, { from: 0, speed: 1, ...request }, assert.ifError);
  const pcm = Buffer.alloc(Math.round(seconds * SAMPLE_RATE) * BYTES_PER_SAMPLE);
  let filled = 0;
  await until(
    () => {
      filled += decoder.read(pcm.subarray(filled));
      return filled === pcm.length;
    },
    () => `${seconds} s of sound, not ${filled / BYTES_PER_SAMPLE / SAMPLE_RATE}`,
  ).finally(() => decoder.stop());
  return pcm;
}

/** One side's values between two times, with full scale as 1. */
export function sideOf(pcm: Buffer, side: 0 | 1 = 0, from = 0, to = pcm.length / BYTES_PER_SAMPLE / SAMPLE_RATE) {
  const first = Math.round(from * SAMPLE_RATE);
  return Array.from({ length: Math.round(to * SAMPLE_RATE) - first }, (_, at) => {
    return pcm.readInt16LE((first + at) * BYTES_PER_SAMPLE + 2 * side) / 32_768;
  });
}

export function decibels(values: readonly number[]): number {
  return 10 * Math.log10(values.reduce((sum, value) => sum + value * value, 0) / values.length);
}

export function hertz(values: readonly number[]): number {
  const crossings = values.filter((value, at) => at > 0 && value < 0 !== values[at - 1] < 0).length;
  return (crossings / 2 / values.length) * SAMPLE_RATE;
}

/** The integrated loudness by ffmpeg's meter, which owes nothing to ours. */
export async function lufs(pcm: Buffer): Promise<number> {
  const args = [...PCM_ARGUMENTS, '-i', 'pipe:0', '-af', 'ebur128=framelog=verbose', '-f', 'null', '-'];
  const { log } = await ffmpeg.run(args, { stdin: Readable.from([pcm]), timeoutMs: 60_000 });
  return Number([...log.matchAll(/^\s+I:\s+(\S+) LUFS/gm)].at(-1)?.[1]);
}
