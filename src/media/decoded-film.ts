import { DecodePlan } from './decode/decode-plan.ts';
import { decodeLive } from './decode/live-stream.ts';
import { decodeFrom, stillFrames } from './decode/seek.ts';
import type { Film, SoundInput } from './film.ts';
import type { ResolvedOptions } from './film-options.ts';
import { analysisArguments, type FfmpegInput } from './input/ffmpeg-input.ts';
import { type Facts, inspect } from './inspect/inspect.ts';
import { findSubtitles, type TrackInfo } from './subtitles/tracks.ts';

/** A film, and what was learnt in opening it. */
export interface OpenedFilm {
  readonly film: Film;
  readonly footage: DecodePlan;
  readonly tracks: readonly TrackInfo[];
}

function isLive({ reach, finite }: FfmpegInput, { duration, still }: Facts): boolean {
  return reach === 'network' && !finite && !still && duration === undefined;
}

function decoding(footage: DecodePlan): Film['decode'] {
  if (footage.facts.still) return stillFrames(footage);
  const decode = isLive(footage.input, footage.facts) ? decodeLive : decodeFrom;
  return (request) => decode(footage, request);
}

function soundOf(input: FfmpegInput, { audio, origin, start }: Facts): SoundInput | undefined {
  const { args, soundArgs, stdin } = input;
  if (soundArgs) return { args: [...analysisArguments(input), ...soundArgs], stream: '0:a:0', offset: 0 };
  if (audio === undefined) return undefined;
  // A stream that is joined anew may number its tracks in another order.
  const stream = input.reach === 'file' || input.finite ? `0:${audio}` : '0:a:0';
  return { args: [...analysisArguments(input), ...args], stream, offset: origin - start, stdin };
}

/** Rejects with a `MediaError`. */
export async function openInput(
  input: FfmpegInput,
  options: ResolvedOptions,
  signal?: AbortSignal,
): Promise<OpenedFilm> {
  const facts = await inspect(input, options.ffmpeg, signal);
  const { all, tracks, chosen, burn } = await findSubtitles(input, facts, options);
  const footage = new DecodePlan(input, facts, options, burn);
  const film: Film = {
    title: facts.title,
    ...footage.size,
    fps: footage.fps,
    duration: facts.still ? options.stillSeconds : facts.duration,
    seekable: !isLive(input, facts),
    sound: soundOf(input, facts),
    subtitles: tracks,
    defaultSubtitles: chosen,
    decode: decoding(footage),
  };
  return { film, footage, tracks: all };
}
