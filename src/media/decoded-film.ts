import { decodeWithoutBars } from './decode/bar-search.ts';
import { DecodePlan } from './decode/decode-plan.ts';
import { decodeLive } from './decode/live-stream.ts';
import { decodeFrom, stillFrames } from './decode/seek.ts';
import type { Film, SoundInput } from './film.ts';
import type { OpenOptions } from './film-options.ts';
import { type FfmpegInput, inputArguments, isRecording } from './input/ffmpeg-input.ts';
import { type Facts, inspect } from './inspect/inspect.ts';
import { findSubtitles, type TrackInfo } from './subtitles/tracks.ts';

/** A film, and what was learnt in opening it. */
export interface OpenedFilm {
  readonly film: Film;
  readonly plan: DecodePlan;
  readonly tracks: readonly TrackInfo[];
}

function soundOf({ input, audio, origin, start }: Facts): SoundInput | undefined {
  const { soundArgs, stdin, discontinuous } = input;
  if (soundArgs) return { args: inputArguments({ ...input, args: soundArgs }), stream: '0:a:0', offset: 0 };
  const track = audio.find(({ isDefault }) => isDefault) ?? audio[0];
  if (!track) return undefined;
  // A stream that is joined anew may number its tracks in another order.
  const stream = isRecording(input) ? `0:${track.index}` : '0:a:0';
  return { args: inputArguments(input), stream, offset: origin - start, discontinuous, stdin };
}

/** Rejects with a `MediaError`. */
export async function openInput(source: FfmpegInput, options: OpenOptions): Promise<OpenedFilm> {
  const facts = await inspect(source, options);
  const { input } = facts;
  const { tracks, burn, ...subtitles } = await findSubtitles(facts, options);
  const plan = new DecodePlan(input, facts, options, burn);
  const isLive = input.reach === 'network' && !input.finite && !facts.still && facts.duration === undefined;
  const film: Film = {
    title: facts.title,
    ...plan.size,
    fps: plan.fps,
    duration: facts.still ? options.stillSeconds : facts.duration,
    seekable: !isLive,
    sound: soundOf(facts),
    ...subtitles,
    decode: decodeWithoutBars(plan, (settled) => {
      Object.assign(film, settled.size);
      return facts.still ? stillFrames(settled) : (request) => (isLive ? decodeLive : decodeFrom)(settled, request);
    }),
  };
  return { film, plan, tracks };
}
