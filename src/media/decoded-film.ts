import { DecodePlan } from './decode/decode-plan.ts';
import { decodeLive } from './decode/live-stream.ts';
import { decodeFrom, stillFrames } from './decode/seek.ts';
import type { Film, SoundInput } from './film.ts';
import type { OpenOptions } from './film-options.ts';
import { type FfmpegInput, inputArguments } from './input/ffmpeg-input.ts';
import { type Facts, inspect } from './inspect/inspect.ts';
import { findSubtitles, type TrackInfo } from './subtitles/tracks.ts';

/** A film, and what was learnt in opening it. */
export interface OpenedFilm {
  readonly film: Film;
  readonly plan: DecodePlan;
  readonly tracks: readonly TrackInfo[];
}

function soundOf(input: FfmpegInput, { audio, origin, start }: Facts): SoundInput | undefined {
  const { soundArgs, stdin } = input;
  if (soundArgs) return { args: inputArguments({ ...input, args: soundArgs }), stream: '0:a:0', offset: 0 };
  if (audio === undefined) return undefined;
  // A stream that is joined anew may number its tracks in another order.
  const stream = input.reach === 'file' || input.finite ? `0:${audio}` : '0:a:0';
  return { args: inputArguments(input), stream, offset: origin - start, stdin };
}

/** Rejects with a `MediaError`. */
export async function openInput(input: FfmpegInput, options: OpenOptions): Promise<OpenedFilm> {
  const facts = await inspect(input, options);
  const { tracks, burn, ...subtitles } = await findSubtitles(input, facts, options);
  const plan = new DecodePlan(input, facts, options, burn);
  const isLive = input.reach === 'network' && !input.finite && !facts.still && facts.duration === undefined;
  const film: Film = {
    title: facts.title,
    ...plan.size,
    fps: plan.fps,
    duration: facts.still ? options.stillSeconds : facts.duration,
    seekable: !isLive,
    sound: soundOf(input, facts),
    ...subtitles,
    decode: facts.still ? stillFrames(plan) : (request) => (isLive ? decodeLive : decodeFrom)(plan, request),
  };
  return { film, plan, tracks };
}
