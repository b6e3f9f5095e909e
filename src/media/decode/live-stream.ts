import { setTimeout as sleep } from 'node:timers/promises';
import { MediaError } from '../error.ts';
import type { DecodeRequest, StreamClock } from '../film.ts';
import type { TimedFrame } from '../frame.ts';
import { inspect } from '../inspect/source-facts.ts';
import type { DecodePlan, StartPoint } from './decode-plan.ts';
import { SAME_TIME } from './timeline.ts';

/** The waits between tries, half a minute in all. A stream that comes back for a while starts again at the first. */
const BACK_OFF_MS = [250, 500, 1000, 2000, 4000, 8000, 8000, 8000];
const STEADY_SECONDS = 2;

/**
 * Frames from wherever a stream now is, with times that start at `request.from`.
 * `onFrame` is told how far each is into the stream itself, and how much its time exceeds its own timestamp.
 */
export async function* decodeOnward(
  plan: DecodePlan,
  request: DecodeRequest,
  start: StartPoint,
  onFrame?: (streamTime: number, offset: number) => void,
): AsyncGenerator<TimedFrame> {
  if (request.signal.aborted) return;
  const decoder = plan.startDecoder(start, request);
  try {
    const stamp = await decoder.peek();
    const rgb = request.allocate(plan.frameBytes);
    if (stamp === undefined || !(await decoder.read(rgb))) return await decoder.finish();
    const offset = request.from - stamp;
    for await (const frame of plan.follow(decoder, { ...plan.size, rgb, time: request.from }, offset, request)) {
      onFrame?.(frame.time - offset - plan.facts.origin, frame.time - decoder.stamp);
      yield frame;
    }
  } finally {
    await decoder.stop();
  }
}

/** An HLS playlist that gains an end is a finished recording. Other streams cannot tell an end from a fault. */
async function hasEnded({ input, facts, options }: DecodePlan, signal: AbortSignal): Promise<boolean> {
  if (!facts.format.includes('hls')) return false;
  return (await inspect(input, { ...options, signal }).catch(() => undefined))?.duration !== undefined;
}

/** The frames of a live stream, in one run of times across every reconnection. `onClock` hears of each connection. */
export async function* decodeLive(
  plan: DecodePlan,
  request: DecodeRequest,
  onClock: (clock: StreamClock | undefined) => void,
): AsyncGenerator<TimedFrame> {
  const { to = Number.POSITIVE_INFINITY, signal } = request;
  let next = request.from;
  for (let failures = 0; ; failures++) {
    const from = next;
    let fault = new MediaError('unreadable', plan.input.name, 'the stream has stopped');
    const clock = { offset: 0 };
    const setClock = (_: number, offset: number): void => onClock(Object.assign(clock, { offset }));
    try {
      for await (const frame of decodeOnward(plan, { ...request, from, to: undefined }, {}, setClock)) {
        if (frame.time >= to - SAME_TIME) return;
        next = frame.time + 1 / plan.fps;
        yield frame;
      }
      if (await hasEnded(plan, signal)) return;
    } catch (error) {
      if (!(error instanceof MediaError)) throw error;
      fault = error;
    } finally {
      onClock(undefined);
    }
    if (next - from >= STEADY_SECONDS) failures = 0;
    const waitMs = BACK_OFF_MS[failures];
    if (waitMs !== undefined) await sleep(waitMs, undefined, { signal }).catch(() => {});
    if (signal.aborted) return;
    if (waitMs === undefined) throw fault;
  }
}
