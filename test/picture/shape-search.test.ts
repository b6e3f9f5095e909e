// Holds the kernel's search for shapes to a plain reference, which tries every glyph on the film's area average.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { BLOCK_SHAPES, GRID } from '../../src/listeners/web/page/block-shapes.js';
import { createEncoder, InputFrame } from '../../src/picture/encoder.ts';
import { COLOR_MODES } from '../../src/terminal/drawing-modes.ts';
import { areaAverage, frameOf, random, scenery } from '../support/frames.ts';
import { Screen } from '../support/screen.ts';

const SEEDED = { seed: 12, numRuns: 25 };
const POINTS = Array.from({ length: GRID.across * GRID.down }, (_, i) => [
  i % GRID.across,
  Math.floor(i / GRID.across),
]);

const isBlock = (point) => point < 0x10000;
const isSextant = (point) => point >= 0x1fb00 && point <= 0x1fb3b;
const where = (belongs) =>
  [...BLOCK_SHAPES].filter(([point, shape]) => belongs(point, shape)).map(([, shape]) => shape);
const SHAPES = {
  quadrant: where((point, { across, down }) => isBlock(point) && across === 2 && down === 2),
  blocks: where(isBlock),
  sextant: where((point) => isBlock(point) || isSextant(point)),
  octant: where((point) => !isSextant(point)),
};

const inks = (shape, [x, y]) => (shape.rows[y] >> x) & 1;

/** The axes on which kernel/color.ts measures error. */
function toneOf([r, g, b]) {
  return [(r + g + b) / Math.sqrt(3), (1.25 * (r - b)) / Math.SQRT2, (1.8 * (r + b - 2 * g)) / Math.sqrt(6)];
}

/** The mean squared error that a shape leaves in a cell, in its best two colours. */
function errorOf(shape, tones) {
  const parts = [0, 1].map(() => ({ count: 0, sum: [0, 0, 0] }));
  let error = 0;
  tones.forEach((tone, i) => {
    const part = parts[inks(shape, POINTS[i])];
    part.count++;
    for (let axis = 0; axis < 3; axis++) {
      part.sum[axis] += tone[axis];
      error += tone[axis] ** 2;
    }
  });
  for (const { count, sum } of parts) if (count > 0) error -= Math.hypot(...sum) ** 2 / count;
  return error / tones.length;
}

/** Paints the frames in turn, and returns the bytes of each and the final screen. */
async function play(frames, shape, look, lambda) {
  const [encoder, input] = [createEncoder(shape, look), new InputFrame(frames[0])];
  const bytes = frames.map((frame, i) => {
    input.load(frame);
    encoder.paint(input, lambda, i + 1);
    return encoder.emit({ from: i + 1, flush: true }).length;
  });
  const screen = new Screen(shape);
  await screen.write(Buffer.from(encoder.emit({ from: 0, flush: true })));
  encoder.free();
  input.free();
  const cellAt = (col, row) => screen.terminal.buffer.active.getLine(row).getCell(col);
  return { bytes, screen, shapeAt: (col, row) => BLOCK_SHAPES.get(cellAt(col, row).getCode()) };
}

/** For each cell, the error that the kernel's glyph leaves with bytes free, and the tones that it was chosen for. */
async function choices(frame, cols, rows, glyphs) {
  const height = 2 * rows;
  const { shapeAt } = await play([frame], { cols, rows, height }, { colors: 'truecolor', glyphs }, 0);
  const width = cols * GRID.across;
  const film = areaAverage(frame, width, rows * GRID.down);
  return Array.from({ length: cols * rows }, (_, index) => {
    const [col, row] = [index % cols, Math.floor(index / cols)];
    const tones = POINTS.map(([x, y]) => {
      const at = 3 * ((row * GRID.down + y) * width + col * GRID.across + x);
      return toneOf(film.slice(at, at + 3));
    });
    return {
      error: errorOf(shapeAt(col, row), tones),
      least: (shapes) => Math.min(...shapes.map((shape) => errorOf(shape, tones))),
    };
  });
}

for (const [glyphs, shapes] of Object.entries(SHAPES)) {
  test(`${glyphs}: for any frame and size, no block would follow a cell better`, () => {
    const [sides, cells] = [fc.integer({ min: 1, max: 50 }), fc.integer({ min: 1, max: 5 })];
    const blocks = glyphs === 'quadrant' ? shapes : SHAPES.blocks;
    const property = async (width, height, cols, rows, seed) => {
      const noise = random(seed);
      const frame = frameOf(width, height, () => [255 * noise(), 255 * noise(), 255 * noise()]);
      for (const { error, least } of await choices(frame, cols, rows, glyphs)) {
        // The kernel weighs rows in 256ths.
        assert.ok(error <= 1.005 * least(blocks) + 2, `${error} against ${least(blocks)}`);
      }
    };
    return fc.assert(fc.asyncProperty(sides, sides, cells, cells, fc.integer(), property), SEEDED);
  });

  test(`${glyphs}: each of its glyphs is found again in a picture of it, in any two colours`, () => {
    const color = fc.array(fc.integer({ min: 0, max: 255 }), { minLength: 3, maxLength: 3 });
    const property = async (fg, bg) => {
      fc.pre(fg.some((level, i) => Math.abs(level - bg[i]) > 30));
      const draw = (x, y) => (inks(shapes[Math.floor(x / GRID.across)], [x % GRID.across, y]) ? fg : bg);
      const frame = frameOf(shapes.length * GRID.across, GRID.down, draw);
      for (const [i, { error }] of (await choices(frame, shapes.length, 1, glyphs)).entries())
        assert.ok(error < 0.01, `${shapes[i].rows}`);
    };
    return fc.assert(fc.asyncProperty(color, color, property), { ...SEEDED, numRuns: 4 });
  });
}

for (const glyphs of ['sextant', 'octant']) {
  test(`${glyphs}: on footage, the quick search of mosaics comes within 2% of trying them all`, async () => {
    const cells = await choices(scenery(96, 54, 1, 120), 10, 4, glyphs);
    const sum = (each) => cells.reduce((total, cell) => total + each(cell), 0);
    const [found, best, blocks] = [
      sum(({ error }) => error),
      sum(({ least }) => least(SHAPES[glyphs])),
      sum(({ least }) => least(SHAPES.blocks)),
    ];
    assert.ok(found < 1.02 * best && found < blocks, `${found} against ${best}, and ${blocks} in blocks`);
  });
}

test('edges hold still under grain, in every colour mode', async () => {
  const frames = Array.from({ length: 80 }, (_, seed) => {
    const noise = random(seed);
    return frameOf(96, 48, (x, y) =>
      [230, 200, 180].map((level) => (Math.hypot(x - 48, y - 24) < 19 ? level : 30) + 8 * (noise() - 0.5)),
    );
  });
  for (const colors of COLOR_MODES) {
    for (const glyphs of Object.keys(SHAPES)) {
      const { bytes } = await play(frames, { cols: 22, rows: 6, height: 11 }, { colors, glyphs }, 40);
      const late = bytes.slice(-20).filter((length) => length > 0);
      assert.ok(late.length <= 2, `${colors} ${glyphs}: ${late}`);
    }
  }
});

test('an edge that two eighths fit equally holds still under grain, even when bytes are free', async () => {
  const frames = Array.from({ length: 16 }, (_, seed) => {
    const noise = random(seed);
    return frameOf(160, 16, (_, y) => [1, 1, 1].map(() => (y < 6 ? 200 : y < 10 ? 120 : 40) + 8 * (noise() - 0.5)));
  });
  const shapesAfter = async (count) => {
    const look = { colors: 'truecolor', glyphs: 'blocks' };
    const { screen } = await play(frames.slice(0, count), { cols: 20, rows: 1, height: 2 }, look, 0);
    return screen.text();
  };
  assert.equal(await shapesAfter(16), await shapesAfter(12));
});

test('without bright backgrounds, the light part of a cell is its ink', async () => {
  const frame = frameOf(8, 16, (_, y) => (y < 10 ? [255, 255, 255] : [0, 0, 0]));
  for (const colors of ['16', 'mono']) {
    const { screen } = await play([frame], { cols: 1, rows: 1, height: 2 }, { colors, glyphs: 'blocks' }, 6);
    assert.equal(screen.text(), '▀');
  }
});

test('a picture that ends half way down a row has a straight edge, with black below it', async () => {
  const stripes = frameOf(32, 24, (x) => (x % 8 < 3 ? [255, 255, 255] : [0, 0, 0]));
  const { screen } = await play(
    [stripes],
    { cols: 4, rows: 2, height: 3 },
    { colors: 'truecolor', glyphs: 'octant' },
    6,
  );
  assert.match(screen.text(), /^▍{4}\n[▀▄]{4}$/);
  assert.deepEqual(new Set(screen.pixels({ y: 3, height: 1 })), new Set([0]));
});
