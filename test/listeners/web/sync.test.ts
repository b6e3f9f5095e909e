import assert from 'node:assert/strict';
import { test } from 'node:test';
import { flashAndBeepClip } from '../../support/clips.ts';
import { needs } from '../../support/programs.ts';
import { startServer } from '../../support/server.ts';
import { until } from '../../support/wait.ts';
import { openTab } from './browser.ts';

const MAX_OFFSET_MS = 150;
const BEEPS = 9;

/** Runs in the page: notes when each flash is painted, and when each beep leaves the browser. */
function observe() {
  const seen = { flashes: [] as number[], beeps: [] as number[] };
  Object.assign(window, { seen });
  const { putImageData } = CanvasRenderingContext2D.prototype;
  const { start } = AudioBufferSourceNode.prototype;
  let [wasLit, wasLoud] = [true, true];
  CanvasRenderingContext2D.prototype.putImageData = function (image: ImageData) {
    putImageData.call(this, image, 0, 0);
    const lit = image.data[4 * (image.width * (image.height >> 1) + (image.width >> 1))] > 127;
    if (lit && !wasLit) seen.flashes.push(performance.now());
    wasLit = lit;
  };
  AudioBufferSourceNode.prototype.start = function (when: number) {
    start.call(this, when);
    const onset = this.buffer.getChannelData(0).findIndex((sample) => sample > 0.2);
    const { contextTime, performanceTime } = this.context.getOutputTimestamp();
    const seconds = when + onset / this.buffer.sampleRate - contextTime;
    if (onset >= 0 && !wasLoud) seen.beeps.push(performanceTime + 1000 * seconds);
    wasLoud = onset >= 0;
  };
}

test('in the page, each beep is heard with its flash', needs('chromium'), async (t) => {
  const server = await startServer(t, [await flashAndBeepClip(10), '--ssh-port', 'off']);
  const { page, press, sees } = await openTab(t, server.url('http'), {}, observe);
  await sees([255, 255, 255]);
  await press('Sound');

  const seen = async () => (await page.evaluate('seen')) as Record<string, number[]>;
  await until(async () => (await seen()).beeps.length > BEEPS, `${BEEPS} beeps`, 120_000);
  const { flashes, beeps } = await seen();
  // The last beep's flash may be still to come. A beep with no flash counts as far out of step.
  const offsets = beeps.slice(0, BEEPS).map((beep) => Math.min(...flashes.map((flash) => Math.abs(beep - flash))));
  const report = `the beeps came ${offsets.map(Math.round).join(', ')} ms from their flashes`;
  t.diagnostic(report);
  // A busy machine may delay a few of them, so the median is judged.
  assert.ok(offsets.sort((a, b) => a - b)[BEEPS >> 1] <= MAX_OFFSET_MS, report);
});
