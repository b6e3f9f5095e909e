import type { DecodeRequest } from '../film.ts';
import type { TimedFrame } from '../frame.ts';
import { isSplice } from '../inspect/splices.ts';
import type { DecodePlan, StartPoint } from './decode-plan.ts';
import { SAME_TIME } from './timeline.ts';
import type { VideoDecoder } from './video-decoder.ts';

type Reached = { readonly stamp: number; readonly unbroken: number };

const FIRST_RETREAT = 1;
const RETREAT_GROWTH = 4;
// With no frame this long before the time that was asked for, the film ends sooner than it claims.
const MAX_EMPTY_RETREAT = 60;

/** Places to seek to, each surer and slower than the last. The final one, undefined, is the start of the film. */
function* places({ facts }: DecodePlan, from: number): Generator<number | undefined> {
  if (facts.indexed && from > 0) {
    yield from + SAME_TIME;
    for (let retreat = FIRST_RETREAT; retreat < from; retreat *= RETREAT_GROWTH) yield from - retreat;
  }
  yield undefined;
}

/**
 * The ways to get from a seek to `from`, in the order to try them. The first drops the frames between, which is quick.
 * At a variable rate one of those may still be on screen, so the second keeps them.
 */
function approaches(plan: DecodePlan, seek: number | undefined, from: number, roughly: boolean): StartPoint[] {
  const start = { seek, awaitKey: seek !== undefined };
  // Deinterlacing needs the frame before.
  const skipTo = from - (plan.facts.video.interlaced ? 2.5 : 1.5) / plan.fps;
  // Timestamps that start afresh say nothing of which frames to drop.
  return roughly || skipTo <= 0 || (plan.spliced && !plan.facts.indexed)
    ? [start]
    : [{ ...start, skipTo, keepFirst: true }, start];
}

/**
 * Reads up to the frame that is on screen at `until`. Gives its timestamp, and what that would be had the timestamps
 * not started afresh on the way; undefined if no frame came whole. `step` is the time allowed for each such splice.
 */
async function readUpTo(
  decoder: VideoDecoder,
  until: number,
  rgb: Uint8Array,
  step?: number,
): Promise<Reached | undefined> {
  let shift = 0;
  for (let stamp = await decoder.peek(); stamp !== undefined && (await decoder.read(rgb)); ) {
    const reached = { stamp, unbroken: stamp + shift };
    const next = reached.unbroken < until - SAME_TIME ? await decoder.peek() : undefined;
    if (next === undefined) return reached;
    if (step !== undefined && isSplice(next - stamp)) shift += stamp + step - next;
    if (!(next + shift <= until + SAME_TIME)) return reached;
    stamp = next;
  }
  return undefined;
}

/**
 * The frames of a film that can be entered anywhere. A seek may land late, between key frames, or past a frame that
 * is still on screen, so its first timestamp is checked, and a seek that missed is made again from further back.
 */
export async function* decodeFrom(plan: DecodePlan, request: DecodeRequest): AsyncGenerator<TimedFrame> {
  const { from, fast = false, signal } = request;
  const { origin } = plan.facts;
  const rgb = request.allocate(plan.frameBytes);
  for (const seek of places(plan, from)) {
    const fromTheTop = seek === undefined;
    const roughly = fast && !fromTheTop && seek > from;
    for (const start of approaches(plan, seek, from, roughly)) {
      if (signal.aborted) return;
      const decoder = plan.startDecoder(start, request);
      try {
        const first = await decoder.peek();
        if (first !== undefined && !fromTheTop && !roughly && first - origin > from + SAME_TIME) break;
        // Where frames are dropped, a gap is no sign of a splice.
        const step = plan.spliced && start.skipTo === undefined ? 1 / plan.fps : undefined;
        const reached = await readUpTo(decoder, roughly ? Number.NEGATIVE_INFINITY : from + origin, rgb, step);
        if (!reached) {
          await decoder.finish(!fromTheTop);
          if (from - (seek ?? from) > MAX_EMPTY_RETREAT) return;
          break;
        }
        const { stamp, unbroken } = reached;
        if (start.skipTo !== undefined && !(stamp - origin >= start.skipTo)) continue;
        // A picture that starts after its sound is on screen from the start.
        const time = fromTheTop && unbroken === first ? 0 : Math.max(0, Math.round((unbroken - origin) * 1e6) / 1e6);
        return yield* plan.follow(decoder, { ...plan.size, rgb, time }, (unbroken - stamp || 0) - origin, request);
      } finally {
        await decoder.stop();
      }
    }
  }
}

/** A still picture's one frame. It is decoded once, since a photograph may take a second. */
export function stillFrames(plan: DecodePlan): (request: DecodeRequest) => AsyncGenerator<TimedFrame> {
  let kept: Uint8Array | undefined;
  return async function* ({ allocate, signal }) {
    if (!kept) {
      for await (const frame of decodeFrom(plan, { from: 0, allocate: (bytes) => new Uint8Array(bytes), signal })) {
        kept = frame.rgb;
        break;
      }
    }
    if (!kept || signal.aborted) return;
    const rgb = allocate(kept.length);
    rgb.set(kept);
    yield { ...plan.size, rgb, time: 0 };
  };
}
