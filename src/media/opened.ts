import { Footage } from './decode/footage.ts';
import { decodeLive } from './decode/live.ts';
import { decodeFrom, stillFrames } from './decode/seek.ts';
import type { Film, SoundInput } from './film.ts';
import type { ResolvedOptions } from './film-options.ts';
import { hurry, type Input } from './input/input.ts';
import { type Facts, inspect } from './inspect/inspect.ts';
import { findSubtitles, type TrackInfo } from './subtitles/tracks.ts';

/** A film, and what was learnt in opening it. */
export interface Opened {
  readonly film: Film;
  readonly footage: Footage;
  readonly tracks: readonly TrackInfo[];
}

function isLive({ reach, finite }: Input, { duration, still }: Facts): boolean {
  return reach === 'network' && !finite && !still && duration === undefined;
}

function decoding(footage: Footage): Film['decode'] {
  if (footage.facts.still) return stillFrames(footage);
  const decode = isLive(footage.input, footage.facts) ? decodeLive : decodeFrom;
  return (request) => decode(footage, request);
}

function soundOf(input: Input, { audio, origin, start }: Facts): SoundInput | undefined {
  const { args, soundArgs, stdin } = input;
  if (soundArgs) return { args: [...hurry(input), ...soundArgs], stream: '0:a:0', offset: 0 };
  if (audio === undefined) return undefined;
  // A stream that is joined anew may number its tracks in another order.
  const stream = input.reach === 'file' || input.finite ? `0:${audio}` : '0:a:0';
  return { args: [...hurry(input), ...args], stream, offset: origin - start, stdin };
}

/** Rejects with a `MediaError`. */
export async function openInput(input: Input, options: ResolvedOptions, signal?: AbortSignal): Promise<Opened> {
  const facts = await inspect(input, options.ffmpeg, signal);
  const { all, tracks, chosen, burn } = await findSubtitles(input, facts, options);
  const footage = new Footage(input, facts, options, burn);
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
