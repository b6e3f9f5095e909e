import { decodeWithoutBars } from './decode/bar-search.ts';
import { DecodePlan } from './decode/decode-plan.ts';
import { decodeLive } from './decode/live-stream.ts';
import { decodeFrom, stillFrames } from './decode/seek.ts';
import type { Film } from './film.ts';
import type { OpenOptions } from './film-options.ts';
import type { FfmpegInput } from './input/ffmpeg-input.ts';
import { inspect } from './inspect/source-facts.ts';
import { findAudio } from './sound/tracks.ts';
import { findSubtitles, type TrackInfo } from './subtitles/tracks.ts';

/** A film, and what was learnt in opening it. */
export interface OpenedFilm {
  readonly film: Film;
  readonly plan: DecodePlan;
  readonly tracks: readonly TrackInfo[];
}

/** Rejects with a `MediaError`. */
export async function openInput(source: FfmpegInput, options: OpenOptions): Promise<OpenedFilm> {
  const facts = await inspect(source, options);
  const { input } = facts;
  const sound = findAudio(facts, options);
  const { tracks, burn, ...subtitles } = await findSubtitles(facts, options, sound.sound?.language);
  const plan = new DecodePlan(input, facts, options, burn);
  const isLive = input.reach === 'network' && !input.finite && !facts.still && facts.duration === undefined;
  const film: Film = {
    title: facts.title,
    ...plan.size,
    fps: plan.fps,
    duration: facts.still ? options.stillSeconds : facts.duration,
    seekable: !isLive,
    ...sound,
    ...subtitles,
    warnings: [...sound.warnings, ...(subtitles.warnings ?? [])],
    decode: decodeWithoutBars(plan, (settled) => {
      Object.assign(film, settled.size);
      if (isLive)
        return (request) => decodeLive(settled, request, (streamClock) => Object.assign(film, { streamClock }));
      return facts.still ? stillFrames(settled) : (request) => decodeFrom(settled, request);
    }),
  };
  return { film, plan, tracks };
}
