import assert from 'node:assert/strict';
import { type TestContext, test } from 'node:test';
import type { Frame } from '../../src/media/frame.ts';
import { areaAverage, fidelity, frameOf, random } from '../support/frames.ts';
import { Simulation } from './simulation.ts';

const [WIDTH, HEIGHT] = [160, 90];
const FRAMES = 25;

/** A loop of drifting colours with `grain` on them, dimmed by `light`, between black bars that are `bar` rows deep. */
function film({ light = 1, grain = 0, bar = 0 }): Frame[] {
  const noise = random(1);
  return Array.from({ length: FRAMES }, (_, index) =>
    frameOf(WIDTH, HEIGHT, (x, y) => {
      const speck = grain * (noise() - 0.5);
      const wave = (turn: number) => Math.sin(x / 20 + turn + (2 * Math.PI * index) / FRAMES) * Math.cos(y / 15 + turn);
      return [0, 1, 2].map((turn) => (y < bar || y >= HEIGHT - bar ? 0 : light * (120 + 80 * wave(turn) + speck)));
    }),
  );
}

/** The fidelity between the bars, after some loops of each film in turn. */
async function fidelityOf(t: TestContext, films: Frame[][], { loops = 4, bar = 0 } = {}): Promise<number> {
  const simulation = new Simulation(t);
  const viewer = simulation.admit({ cols: WIDTH, rows: HEIGHT / 2 + 1, footRows: 1, marks: 'none' });
  const frames = films.flatMap((frames) => Array.from({ length: loops }, () => frames).flat());
  for (const frame of frames) simulation.show(frame);
  const inside = [3 * WIDTH * bar, 3 * WIDTH * (HEIGHT - bar)];
  const shown = (await viewer.screen()).pixels({ height: HEIGHT });
  return fidelity(shown.slice(...inside), areaAverage(frames.at(-1), WIDTH, HEIGHT).slice(...inside));
}

for (const [name, footage] of [
  ['busy', { grain: 30 }],
  ['dark', { light: 0.3, grain: 20 }],
  ['letterboxed', { grain: 30, bar: 20 }],
] as const) {
  test(`a ${name} film is held between 36 and 37.5 dB at 160x90`, async (t) => {
    const db = await fidelityOf(t, [film(footage)], { loops: 3, ...footage });
    assert.ok(db >= 36 && db <= 37.5, `${db} dB`);
  });
}

test('a busy scene has its quality within a second of a cut from a dark one', async (t) => {
  const dark = film({ light: 0.03 });
  const db = await fidelityOf(t, [dark, dark, dark, film({ grain: 30 })], { loops: 1 });
  assert.ok(db >= 35.5, `${db} dB`);
});
