// Turns `--crop auto` into a crop, by sampling frames from all over a film.
import { MediaError } from '../error.ts';
import type { DecodeRequest, Film } from '../film.ts';
import { BlackBars } from './black-bars.ts';
import { DecodePlan } from './decode-plan.ts';
import { decodeOnward } from './live-stream.ts';
import { decodeFrom } from './seek.ts';

// Shares of the film's length, which leave out logos and credits. Those of a round are decoded at the same time. The
// first round is all that a film without bars usually needs, and only a dark film needs the last.
const ROUNDS = [[0.5], [0.2, 0.65, 0.8], [0.08, 0.35, 0.92]];
const NEAR_SHARE = 0.15;
// A film that cannot be entered anywhere is judged by this many of its first frames, this far apart.
const STREAM_SAMPLES = 4;
const STREAM_STEP_SECONDS = 0.5;
// After this long, the frames that have come must do.
const TIMEOUT_MS = 10_000;

async function sampleStart(plan: DecodePlan, request: DecodeRequest, bars: BlackBars): Promise<void> {
  let taken = 0;
  for await (const frame of decodeOnward(plan, request, {})) {
    if (frame.time < taken * STREAM_STEP_SECONDS) continue;
    bars.add(frame);
    if (++taken === STREAM_SAMPLES || bars.areRuledOut) return;
  }
}

async function samplePlaces(plan: DecodePlan, request: DecodeRequest, bars: BlackBars, seconds: number): Promise<void> {
  let fast = true;
  const sample = async (share: number): Promise<void> => {
    for await (const frame of decodeFrom(plan, { ...request, from: share * seconds, fast })) {
      bars.add(frame);
      // A key frame is quickest to reach, but a short film may have too few.
      fast &&= Math.abs(frame.time / seconds - share) < NEAR_SHARE;
      return;
    }
  };
  for (const round of ROUNDS) {
    await Promise.all(round.map((share) => sample(share).catch(ignoreDamage)));
    if (bars.areRuledOut || (round !== ROUNDS[0] && bars.areDistinct)) return;
  }
}

/** A film that cannot be decoded is reported when it plays. */
function ignoreDamage(error: unknown): void {
  if (!(error instanceof MediaError)) throw error;
}

async function sampleFilm(plan: DecodePlan, signal: AbortSignal | undefined): Promise<BlackBars> {
  const { still, indexed, duration } = plan.facts;
  const bars = new BlackBars();
  const stop = new AbortController();
  const abort = (): void => stop.abort();
  const timer = setTimeout(abort, signal?.aborted ? 0 : TIMEOUT_MS);
  signal?.addEventListener('abort', abort);
  const request: DecodeRequest = { from: 0, allocate: (bytes) => new Uint8Array(bytes), signal: stop.signal };
  try {
    if (indexed && duration && !still && plan.input.reach !== 'pipe') await samplePlaces(plan, request, bars, duration);
    else await sampleStart(plan, request, bars).catch(ignoreDamage);
    return bars;
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', abort);
  }
}

/** The plan with `auto` replaced by the crop that it stands for. An abort makes it go by the frames that have come. */
export async function withoutBars(plan: DecodePlan, signal: AbortSignal | undefined): Promise<DecodePlan> {
  if (plan.options.crop !== 'auto') return plan;
  const { input, facts, options } = plan;
  const whole = new DecodePlan(
    input,
    facts,
    { ...options, fit: 'fit', aspect: undefined, gamma: 1, scaler: 'good' },
    undefined,
  );
  const part = (await sampleFilm(whole, signal)).picture();
  const across = (pixels: number): number => Math.round((pixels * facts.video.width) / whole.size.width);
  const down = (pixels: number): number => Math.round((pixels * facts.video.height) / whole.size.height);
  return plan.with({
    crop: part && { x: across(part.x), y: down(part.y), width: across(part.width), height: down(part.height) },
  });
}

/**
 * Puts off the search until frames are wanted, since most films are opened only to learn their title and length.
 * `decoderOf` is called once, with the plan that results.
 */
export function decodeWithoutBars(plan: DecodePlan, decoderOf: (plan: DecodePlan) => Film['decode']): Film['decode'] {
  let decode: Film['decode'] | undefined;
  let search: Promise<void> | undefined;
  return async function* (request) {
    const { signal } = request;
    // Requests share one search. If the one that began it is aborted, another begins anew.
    while (!decode && !signal.aborted) {
      search ??= withoutBars(plan, signal).then((settled) => {
        search = undefined;
        if (!signal.aborted) decode = decoderOf(settled);
      });
      await search;
    }
    if (decode) yield* decode(request);
  };
}
