// What one viewer gets from a looping test card, read back from a terminal emulator's screen.
import { setTimeout as sleep } from 'node:timers/promises';
import { GLYPH_SPECS } from '../../src/terminal/drawing-modes.ts';
import { Viewer, type ViewerOptions } from '../../test/support/screen.ts';
import { until } from '../../test/support/wait.ts';
import { type Area, CARD, findCard, framesAhead, readFrameNumber } from './card.ts';
import type { Sample } from './psnr.ts';
import { glance, ImageViewer } from './seen-picture.ts';

const SAMPLE_MS = 150;
const LAG_SAMPLE_MS = 50;
// The first picture may be partial.
const WHOLE_PICTURE_MS = 700;

export const LOOP_SECONDS: number = CARD.frames / CARD.fps;

export interface Card {
  readonly name: string;
  readonly path: string;
  /** All its frames, as RGB. */
  readonly frames: Uint8Array;
}

export interface Figures {
  readonly area: Area;
  readonly firstPictureMs: number;
  readonly fps: number;
  readonly bytesPerSecond: number;
  /** Scoring them would hold up any viewer who is still being measured, so that is left to the caller. */
  readonly samples: readonly Sample[];
  /** How far the screen was behind the leader's, at each moment that it was read. */
  readonly lagsMs: readonly number[];
}

export interface Measuring {
  readonly seconds?: number;
  readonly settleSeconds?: number;
  /** What the samples are for. Without this, none is taken. */
  readonly score?: 'psnr' | 'sight';
  /** A fast viewer of the same screening. */
  readonly leader?: Viewer;
}

export function locate(viewer: Viewer): Promise<Area> {
  return until(() => findCard(viewer), 'the test card to show');
}

/** Closes the viewers however `use` ends. */
export async function watching<T>(clients: ViewerOptions[], use: (...viewers: Viewer[]) => Promise<T>): Promise<T> {
  const viewers = clients.map((client) => new (GLYPH_SPECS[client.user]?.images ? ImageViewer : Viewer)(client));
  try {
    return await use(...viewers);
  } finally {
    await Promise.all(viewers.map((viewer) => viewer.close()));
  }
}

export async function measure(viewer: Viewer, measuring: Measuring = {}): Promise<Figures> {
  const { seconds = LOOP_SECONDS, settleSeconds = 0, score, leader } = measuring;
  const settled = sleep(1000 * settleSeconds);
  await locate(viewer);
  const firstPictureMs = performance.now() - viewer.startedAt;
  await Promise.all([settled, sleep(WHOLE_PICTURE_MS)]);
  const area = await locate(viewer);
  const leaderArea = leader && (await locate(leader));

  const samples: Sample[] = [];
  let [shown, last, sampledAt] = [0, readFrameNumber(viewer, area) ?? 0, 0];
  let previous: number | undefined;
  viewer.onParsed = () => {
    const number = readFrameNumber(viewer, area);
    if (number === undefined) return;
    if (number !== last) [shown, previous, last] = [shown + 1, last, number];
    if (!score || previous === undefined || performance.now() - sampledAt < SAMPLE_MS) return;
    sampledAt = performance.now();
    const seen = score === 'sight' ? glance(viewer, area) : undefined;
    samples.push({ numbers: [last, previous], rgb: viewer.pixels(area), seen });
  };

  const lagsMs: number[] = [];
  let led: number | undefined;
  const lagTimer = setInterval(() => {
    led = (leader && leaderArea && readFrameNumber(leader, leaderArea)) ?? led;
    if (led !== undefined) lagsMs.push((framesAhead(led, last) * 1000) / CARD.fps);
  }, LAG_SAMPLE_MS);

  const [bytesBefore, start] = [viewer.client.wireBytes(), performance.now()];
  await sleep(1000 * seconds);
  const [bytes, elapsed] = [viewer.client.wireBytes() - bytesBefore, (performance.now() - start) / 1000];
  viewer.onParsed = () => {};
  clearInterval(lagTimer);

  return { area, firstPictureMs, fps: shown / elapsed, bytesPerSecond: bytes / elapsed, samples, lagsMs };
}

export function quantile(values: readonly number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(share * values.length))];
}
