import { setImmediate } from 'node:timers/promises';
import { SAME_TIME, shownRate } from './decode/timeline.ts';
import { MediaError } from './error.ts';
import type { DecodeRequest, Film, FrameSource } from './film.ts';
import { MAX_FRAME, type TimedFrame } from './frame.ts';

function check({ title, width, height, fps, duration = 1 }: FrameSource): void {
  if (![width, height].every((side) => Number.isInteger(side) && side > 0) || !(fps > 0 && fps < Infinity)) {
    throw new MediaError('invalid-data', title, 'its width and height must be whole numbers above 0, and fps above 0');
  }
  if (!(duration > 0)) throw new MediaError('invalid-data', title, 'its duration must be above 0, or left out');
  if (width > MAX_FRAME.width || height > MAX_FRAME.height) {
    throw new MediaError('too-large', title, `paint frames of at most ${MAX_FRAME.width}x${MAX_FRAME.height} pixels`);
  }
}

/** The film of a program's own frames. Throws a `MediaError`. */
export function paintedFilm(source: FrameSource, maxFps: number): Film {
  check(source);
  const { title, width, height } = source;
  const duration = Number.isFinite(source.duration) ? source.duration : undefined;
  const fps = shownRate(source.fps, maxFps);
  const framesBefore = (time = Number.POSITIVE_INFINITY): number => Math.ceil((time - SAME_TIME) * fps);

  async function* decode({ from, to, allocate, signal }: DecodeRequest): AsyncGenerator<TimedFrame> {
    const first = Math.max(0, Math.min(Math.floor((from + SAME_TIME) * fps), framesBefore(duration) - 1));
    const end = Math.min(framesBefore(to), framesBefore(duration));
    for (let index = first; index < end && !signal.aborted; index++) {
      const frame = { width, height, rgb: allocate(3 * width * height), time: index / fps };
      try {
        await source.paint(frame.rgb, frame.time);
      } catch (error) {
        throw new MediaError('invalid-data', title, `paint failed: ${error instanceof Error ? error.message : error}`);
      }
      yield frame;
      // A caller that fills a buffer would otherwise keep the event loop from everyone else.
      await setImmediate();
    }
  }

  const plain = { seekable: true, sound: undefined, subtitles: [], defaultSubtitles: undefined };
  return { title, width, height, fps, duration, ...plain, decode };
}
