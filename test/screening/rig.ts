import { setImmediate } from 'node:timers/promises';
import pino from 'pino';
import type { Child } from '../../src/media/child-process.ts';
import type { FrameSource } from '../../src/media/film.ts';
import type { ScreeningOptions } from '../../src/screening/config.ts';
import { Screening } from '../../src/screening/screening.ts';
import { parseTime } from '../../src/time/timecode.ts';
import { ffmpeg, frameNumber } from '../support/clips.ts';
import { HandClock } from '../support/hand-clock.ts';
import { until } from '../support/wait.ts';

interface Run {
  kind: 'picture' | 'sound' | 'encoder';
  args: readonly string[];
  child: Child;
  alive: boolean;
}

/** The real ffmpeg, with a record of the decoders and encoders that it starts. */
export function watchedFfmpeg() {
  const runs: Run[] = [];
  const start: typeof ffmpeg.start = (args, options) => {
    const kind = args.includes('libmp3lame') ? 'encoder' : args.includes('rawvideo') ? 'picture' : 'sound';
    const run: Run = { kind, args, child: ffmpeg.start(args, options), alive: true };
    runs.push(run);
    void run.child.exited.then(() => (run.alive = false));
    return run.child;
  };
  const started = (kind?: Run['kind']) => runs.filter((run) => !kind || run.kind === kind);
  return {
    ffmpeg: { ...ffmpeg, start },
    started,
    alive: (kind?: Run['kind']) => started(kind).filter((run) => run.alive),
  };
}

/** Frames of 25 a second that `frameNumber` reads, painted with no ffmpeg. `memory` collects every buffer used. */
export function painted(title: string, duration?: number, memory = new Set<Uint8Array>()): FrameSource {
  const paint = (rgb: Uint8Array, time: number) => {
    memory.add(rgb);
    for (let bit = 0; bit < 12; bit++) rgb.fill((Math.round(time * 25) >> bit) & 1 ? 255 : 0, 3 * bit, 3 * bit + 3);
  };
  return { title, width: 12, height: 1, fps: 25, duration, paint };
}

export async function rig(t, options: Partial<ScreeningOptions> & { watched?: boolean }) {
  const clock = (options.clock as HandClock) ?? new HandClock();
  const processes = watchedFfmpeg();
  const log: string[] = [];
  const logger = pino({}, { write: (line) => log.push(JSON.parse(line).msg) });
  const playback = { sources: [], ...options, film: { ...options.film, ffmpeg: processes.ffmpeg } };
  const { watched = true } = options;
  const screening = await Screening.open({ waitsForViewer: watched, ...playback, logger, clock });
  t.after(() => screening.close());
  const { feed, transport } = screening;
  const seen: number[] = [];
  feed.on('frame', (frame) => seen.push(frameNumber(frame)));
  const number = () => feed.frame && frameNumber(feed.frame);
  const shows = (n: number) =>
    until(
      async () => {
        // A paused playhead stays put, and a seek may be waiting for its burst to end.
        if (feed.status().state === 'paused') await clock.advance(20);
        return number() === n;
      },
      () => `frame ${n}, not ${number()}: ${JSON.stringify(feed.status())}`,
    );
  /** Waits for the clock to set off after a jump, by nudging it a microsecond at a time. */
  const rolling = () =>
    until(async () => {
      await setImmediate();
      const { position, speed } = feed.status();
      // In reverse, the position does not show the first 2 ms after a film's end.
      await clock.advance(speed < 0 ? 0.1 : 0.001);
      return feed.status().position !== position;
    }, 'the clock to set off');

  return {
    ...{ screening, feed, transport, clock, playback, log, seen, shows, rolling, ...processes },
    unwatch: watched ? feed.watch() : () => {},
    status: () => feed.status(),
    seek: (time: string, fast = false) => transport.seek(parseTime(time), { fast }),
    /** Moves the clock on until the frame on screen is the one at the playhead. */
    catchesUp: () =>
      until(async () => {
        await clock.advance(10);
        return number() === Math.floor(25 * feed.status().position);
      }),
    /** Moves the clock on by `stepMs` for each of these frames, and waits to see it. */
    async plays(frames: number[], stepMs = 40) {
      await rolling();
      for (const n of frames) {
        await clock.advance(stepMs);
        await shows(n);
      }
    },
  };
}

/** From `first` to `last`, up or down. */
export function range(first: number, last: number, step = 1): number[] {
  const length = Math.floor(Math.abs(last - first) / step) + 1;
  return Array.from({ length }, (_, index) => first + Math.sign(last - first) * step * index);
}

export function near(actual: number | null, expected: number, tolerance = 0.005) {
  if (actual === null || !(Math.abs(actual - expected) <= tolerance))
    throw new Error(`${actual} is not near ${expected}`);
}

/** Room for this many frames of a counting clip. */
export const frames = (count: number) => count * 160 * 90 * 3;
