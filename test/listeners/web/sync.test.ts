import { test } from 'node:test';
import { flashAndBeepClip } from '../../support/clips.ts';
import { needs } from '../../support/programs.ts';
import { startServer } from '../../support/server.ts';
import { until } from '../../support/wait.ts';
import { openTab } from './browser.ts';

const MAX_OFFSET_MS = 150;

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
  const house = await startServer(t, [await flashAndBeepClip(10), '--ssh-port', 'off']);
  const { page, press, sees } = await openTab(t, house.url('http'), {}, observe);
  await sees([255, 255, 255]);
  await press('Sound');

  // A busy machine may delay any one of them, so this waits for a run of good ones.
  let offsets: number[] = [];
  const inStep = async () => {
    const { flashes, beeps } = (await page.evaluate('seen')) as Record<string, number[]>;
    const offset = (beep: number) => flashes.map((flash) => beep - flash).find((ms) => Math.abs(ms) < 500);
    offsets = beeps.slice(0, -1).map((beep) => Math.round(offset(beep) ?? Number.NaN));
    return offsets.length >= 4 && offsets.slice(-4).every((ms) => Math.abs(ms) <= MAX_OFFSET_MS);
  };
  await until(inStep, () => `four beeps in step; they came ${offsets.join(', ')} ms after their flashes`, 120_000);
  t.diagnostic(`each beep came ${offsets.join(', ')} ms after its flash was painted`);
});
