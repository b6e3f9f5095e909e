import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { findFfmpeg } from '../../src/media/ffmpeg.ts';

/** The ffmpeg that the product would use here. */
export const ffmpeg = await findFfmpeg(process.env.MATINEE_FFMPEG);

const root = mkdtempSync(join(tmpdir(), 'matinee-clips-'));
process.once('exit', () => rmSync(root, { recursive: true, force: true }));

/** A new empty folder, removed when the test process ends. */
export function scratchFolder(): string {
  return mkdtempSync(join(root, 'f'));
}

/** Runs ffmpeg with these arguments and an output file of this name, in a new folder, and gives the file's path. */
export async function makeClip(name: string, args: readonly string[]): Promise<string> {
  const path = join(scratchFolder(), name);
  const { code, log } = await ffmpeg.run(['-v', 'error', ...args, `file:${path}`], { timeoutMs: 120_000 });
  if (code !== 0) throw new Error(`ffmpeg could not make ${name}: ${log}`);
  return path;
}

/** The arguments for one input made by ffmpeg's own generators, such as `testsrc2=d=1`. */
export function generated(graph: string): string[] {
  return ['-f', 'lavfi', '-i', graph];
}

const H264 = ['-c:v', 'libx264', '-preset', 'ultrafast', '-pix_fmt', 'yuv420p'];
const BITS = 12;

export interface CountingOptions {
  /** Its extension picks the container. */
  readonly name?: string;
  readonly seconds?: number;
  readonly fps?: number | string;
  readonly width?: number;
  readonly height?: number;
  /** Adds a steady 440 Hz tone. */
  readonly sound?: boolean;
  /** Output arguments, in place of H.264 with a key frame every 25. */
  readonly encode?: readonly string[];
}

const counting = new Map<string, Promise<string>>();

/**
 * A clip whose frames tell their own number: 4 s of 160x90 at 25 fps unless told otherwise. The top half is twelve
 * black or white bars, lowest bit on the left, over a moving test pattern. Calls with the same options share a file.
 */
export function countingClip(options: CountingOptions = {}): Promise<string> {
  const { name = 'counting.mp4', seconds = 4, fps = 25, width = 160, height = 90, sound = false } = options;
  const timing = `r=${fps}:d=${seconds}`;
  const bars = `color=s=${BITS}x2:${timing},format=gray,geq=lum='255*mod(floor(N/pow(2,X)),2)'`;
  const graph = `${bars},scale=${width}:${2 * Math.round(height / 4)}:flags=neighbor[bars];testsrc2=s=${width}x${height}:${timing}[under];[under][bars]overlay`;
  const key = JSON.stringify(options);
  const clip =
    counting.get(key) ??
    makeClip(name, [
      ...generated(graph),
      ...(sound ? generated(`sine=440:d=${seconds}`) : []),
      ...(options.encode ?? [...H264, '-g', '25']),
    ]);
  counting.set(key, clip);
  return clip;
}

/**
 * The number that a picture of a counting clip shows, on a screen or anywhere else.
 * `brightness` gives 0 to 255 at a point of the picture, with x and y from 0 to 1.
 */
export function readCount(brightness: (x: number, y: number) => number): number {
  let count = 0;
  for (let bit = 0; bit < BITS; bit++) if (brightness((bit + 0.5) / BITS, 0.25) > 127) count |= 1 << bit;
  return count;
}

/** The colour of a frame at a point, with x and y from 0 to 1. */
export function colourAt(frame: { width: number; height: number; rgb: Uint8Array }, x: number, y: number): number[] {
  const at = 3 * (Math.floor(y * frame.height) * frame.width + Math.floor(x * frame.width));
  return [...frame.rgb.subarray(at, at + 3)];
}

/** The number of a decoded frame of a counting clip. */
export function frameNumber(frame: { width: number; height: number; rgb: Uint8Array }): number {
  return readCount((x, y) => colourAt(frame, x, y)[1] ?? 0);
}

/** A clip of one colour, by ffmpeg's name for it or as `0xrrggbb`. */
export function colourClip(colour: string, seconds = 1, name = `${colour}.mp4`): Promise<string> {
  return makeClip(name, [...generated(`color=${colour}:s=160x90:r=25:d=${seconds}`), ...H264]);
}

/** Black and silent, but for a white flash and a 1 kHz beep together during the first 200 ms of every second. */
export function flashAndBeepClip(seconds = 4): Promise<string> {
  return makeClip('flash-and-beep.mkv', [
    ...generated(`color=s=16x16:r=25:d=${seconds},format=gray,geq=lum='255*lt(mod(N,25),5)',scale=160:90,setsar=1`),
    ...generated(`aevalsrc='0.8*sin(2000*PI*t)*lt(mod(t,1),0.2)':s=48000:d=${seconds}`),
    ...H264,
    ...['-c:a', 'flac'],
  ]);
}
