import type { DecodeRequest } from '../film.ts';
import type { TimedFrame } from '../frame.ts';
import type { DecodePlan, StartPoint } from './decode-plan.ts';
import { SAME_TIME } from './timeline.ts';
import type { VideoDecoder } from './video-decoder.ts';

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
  return roughly || skipTo <= 0 ? [start] : [{ ...start, skipTo, keepFirst: true }, start];
}

/** Reads up to the frame that is on screen at `from`, and gives its timestamp; undefined if no frame came whole. */
async function readUpTo(decoder: VideoDecoder, from: number, rgb: Uint8Array): Promise<number | undefined> {
  for (let stamp = await decoder.peek(); stamp !== undefined && (await decoder.read(rgb)); ) {
    const next = stamp < from - SAME_TIME ? await decoder.peek() : undefined;
    if (next === undefined || !(next <= from + SAME_TIME)) return stamp;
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
        const stamp = await readUpTo(decoder, roughly ? Number.NEGATIVE_INFINITY : from + origin, rgb);
        if (stamp === undefined) {
          await decoder.finish(!fromTheTop);
          if (from - (seek ?? from) > MAX_EMPTY_RETREAT) return;
          break;
        }
        if (start.skipTo !== undefined && !(stamp - origin >= start.skipTo)) continue;
        // A picture that starts after its sound is on screen from the start.
        const time = fromTheTop && stamp === first ? 0 : Math.max(0, Math.round((stamp - origin) * 1e6) / 1e6);
        return yield* plan.follow(decoder, { ...plan.size, rgb, time }, -origin, request);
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
