import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { drawStill } from '../../src/picture/cell-encoder.ts';
import { createEncoder, FINEST_LAMBDA, InputFrame } from '../../src/picture/encoder.ts';
import { COLOR_MODES, GLYPH_SETS } from '../../src/terminal/drawing-modes.ts';
import { cellsOf } from '../support/cells.ts';
import { areaAverage, fidelity, frameOf, random, scenery } from '../support/frames.ts';
import { Screen } from '../support/screen.ts';

const SEEDED = { seed: 3, numRuns: 60 };
const TRUECOLOR = { colors: 'truecolor', glyphs: 'half' };
const LETTERS = ' .:-=+*#%@';
const LOOKS = COLOR_MODES.flatMap((colors) => GLYPH_SETS.map((glyphs) => ({ colors, glyphs })));

const range = (first, last) => String.fromCodePoint(...Array.from({ length: last - first + 1 }, (_, i) => first + i));
const shapeOf = (cols, height) => ({ cols, height, rows: Math.ceil(height / 2) });
const shapes = fc.tuple(fc.integer({ min: 1, max: 40 }), fc.integer({ min: 1, max: 24 })).map((s) => shapeOf(...s));

/** An encoder, with the means to paint frames on it and to draw it on a screen. */
function pictureOf(t, shape, look, { width, height }) {
  const [encoder, input] = [createEncoder(shape, look), new InputFrame({ width, height })];
  let stamp = 0;
  t.after(() => [encoder.free(), input.free()]);
  return {
    encoder,
    paint(frame, lambda) {
      input.load(frame);
      encoder.paint(input, lambda, ++stamp);
      return stamp;
    },
    text: (selection) => iconv.decode(Buffer.from(encoder.emit(selection)), look.glyphs === 'cp437' ? 'cp437' : 'utf8'),
    async draw(screen, selection, corner = '\x1b[H') {
      await screen.write(`${corner}${this.text({ flush: true, from: 0, ...selection })}\x1b[m`);
      return screen;
    },
  };
}

async function shown(t, frame, shape, look, lambda) {
  const picture = pictureOf(t, shape, look, frame);
  picture.paint(frame, lambda);
  return (await picture.draw(new Screen(shape))).pixels({ width: shape.cols, height: shape.height });
}

test("for any frames, size, look and skips, the screen equals the encoder's picture", (t) => {
  const steps = fc.array(
    fc.record({
      time: fc.double({ min: 0, max: 2, noNaN: true }),
      grain: fc.constantFrom(0, 20, 400),
      lambda: fc.constantFrom(0, FINEST_LAMBDA, 40, 2000),
      skipped: fc.boolean(),
    }),
    { minLength: 1, maxLength: 6 },
  );
  const property = async (shape, look, margin, frames) => {
    const picture = pictureOf(t, shape, look, { width: 48, height: 27 });
    const screen = new Screen({ cols: shape.cols + 2 * margin, rows: shape.rows + margin });
    let from = 0;
    for (const { time, grain, lambda, skipped } of frames) {
      const stamp = picture.paint(scenery(48, 27, time, grain), lambda);
      if (skipped) continue;
      await picture.draw(screen, { from, flush: margin === 0 }, `\x1b[${margin + 1};${margin + 1}H`);
      from = stamp + 1;
      const whole = await picture.draw(new Screen(shape));
      assert.deepEqual(cellsOf(screen, { col: margin, row: margin, ...shape }), cellsOf(whole, shape));
      assert.equal(screen.terminal.buffer.active.baseY, 0, 'it scrolled');
    }
  };
  return fc.assert(fc.asyncProperty(shapes, fc.constantFrom(...LOOKS), fc.nat(2), steps, property), SEEDED);
});

test('with bytes free, the screen is the area average of any frame at any size', (t) => {
  const sides = fc.integer({ min: 1, max: 70 });
  const property = async (shape, width, height, seed) => {
    const noise = random(seed);
    const frame = frameOf(width, height, () => [255 * noise(), 255 * noise(), 255 * noise()]);
    const rgb = await shown(t, frame, shape, TRUECOLOR, 0);
    const gaps = areaAverage(frame, shape.cols, shape.height).map((level, i) => Math.abs(level - rgb[i]));
    // Rows are weighed in 256ths.
    assert.ok(Math.max(...gaps) < 3, `off by ${Math.max(...gaps)} levels`);
  };
  return fc.assert(fc.asyncProperty(shapes, sides, sides, fc.integer(), property), SEEDED);
});

test('errors do not pile up, and a dearer byte buys a smaller, coarser film', async (t) => {
  const shape = shapeOf(64, 36);
  const frames = Array.from({ length: 50 }, (_, i) => scenery(128, 72, i / 25, 6));
  const results = [];
  for (const lambda of [6, 40, 220]) {
    const [picture, screen] = [pictureOf(t, shape, TRUECOLOR, frames[0]), new Screen(shape)];
    let bytes = 0;
    for (const frame of frames) {
      const stamp = picture.paint(frame, lambda);
      bytes += picture.encoder.emit({ from: stamp, flush: true }).length;
      await picture.draw(screen, { from: stamp === 1 ? 0 : stamp });
    }
    const wanted = areaAverage(frames.at(-1), 64, 36);
    const db = fidelity(screen.pixels(), wanted);
    const afresh = fidelity(await shown(t, frames.at(-1), shape, TRUECOLOR, lambda), wanted);
    assert.ok(db > afresh - 1, `${db} dB after 50 frames, ${afresh} afresh`);
    results.push({ bytes, db });
  }
  const [best, good, low] = results;
  assert.ok(best.db > good.db + 2 && good.db > low.db + 2, JSON.stringify(results));
  assert.ok(best.bytes > 1.5 * good.bytes && good.bytes > 1.5 * low.bytes, JSON.stringify(results));
});

for (const look of LOOKS) {
  const name = `${look.colors} ${look.glyphs}`;

  test(`${name}: light is lighter than dark, and a still picture with grain does not shimmer`, async (t) => {
    const shape = shapeOf(32, 16);
    const ramp = (seed, noise = random(seed)) => frameOf(64, 32, (x) => [0, 1, 2].map(() => 4 * x + 4 * noise()));
    const picture = pictureOf(t, shape, look, ramp(0));
    let late = 0;
    for (let i = 0; i < 120; i++) {
      const stamp = picture.paint(ramp(i), 40);
      if (i >= 100) late += picture.encoder.emit({ from: stamp, flush: true }).length;
    }
    assert.ok(late < 200, `${late} bytes in the last 20 frames`);
    const screen = await picture.draw(new Screen(shape));
    const boldness = (x) =>
      [
        ...screen
          .lines()[0]
          .padEnd(32)
          .slice(x, x + 4),
      ].map((letter) => LETTERS.indexOf(letter));
    const levels = (x) => (look.glyphs === 'ascii' ? boldness(x) : screen.pixels({ x, width: 4 }));
    const [dark, light] = [0, 28].map((x) => levels(x).reduce((sum, level) => sum + level));
    assert.ok(light > 2 * dark, `${light} against ${dark}`);
  });

  test(`${name}: only its own colours and glyphs are written`, (t) => {
    const frame = scenery(64, 36, 1, 60);
    const picture = pictureOf(t, shapeOf(32, 18), look, frame);
    picture.paint(frame, 6);
    const [plain, ...sequences] = picture.text({ from: 0, flush: true }).split('\x1b[');
    const pens = {
      truecolor: /^([34]8;(5;\d+|2;\d+;\d+;\d+)[;m]){1,2}/,
      256: /^([34]8;5;\d+[;m]){1,2}/,
      16: /^([349][0-7][;m]){1,2}/,
      mono: /^[07]m/,
    };
    const blocks = ` ${range(0x2580, 0x259f)}`;
    const glyphs = {
      blocks,
      sextant: blocks + range(0x1fb00, 0x1fb3b),
      octant:
        blocks +
        range(0x1cd00, 0x1cde5) +
        String.fromCodePoint(0x1cea0, 0x1cea3, 0x1cea8, 0x1ceab, 0x1fb82, 0x1fb85, 0x1fbe6, 0x1fbe7),
      half: ' ▀▄█░▒▓',
      quadrant: ' ▀▄█░▒▓▘▝▖▗▌▐▚▞▛▜▙▟',
      spaces: ' ',
      cp437: ' ▀▄█░▒▓',
      ascii: LETTERS,
    };
    const drawn = plain + sequences.map((sequence) => sequence.replace(pens[look.colors], '')).join('');
    assert.deepEqual(
      [...new Set(drawn)].filter((glyph) => !`${glyphs[look.glyphs]}\r\n`.includes(glyph)),
      [],
    );
    assert.ok(!picture.encoder.emit({ from: 0, flush: true }).includes(255), "telnet's IAC");
  });
}

test('shades bring 256 colours closer to a sky than the nearest colour alone', async (t) => {
  const sky = frameOf(64, 32, (x, y) => [100 + y, 150 + x / 2, 225]);
  const db = async (glyphs) =>
    fidelity(await shown(t, sky, shapeOf(64, 32), { colors: '256', glyphs }, 6), areaAverage(sky, 64, 32));
  assert.ok((await db('half')) > (await db('spaces')) + 2);
});

for (const [name, color, hues] of [
  ['dark skin', [1, 0.72, 0.55], [10, 50]],
  ['a slate sky', [0.68, 0.85, 1], [190, 222]],
]) {
  test(`in 256 colours, ${name} is paler if it must be, but never of another hue`, async (t) => {
    const frame = frameOf(80, 24, (x) => color.map((share) => share * (30 + 1.5 * x)));
    const rgb = await shown(t, frame, shapeOf(80, 24), { colors: '256', glyphs: 'half' }, 42);
    const tinted = Array.from({ length: 80 * 24 }, (_, i) => [...rgb.subarray(3 * i, 3 * i + 3)]).filter(
      (pixel) => Math.max(...pixel) - Math.min(...pixel) > 15,
    );
    const hueOf = ([r, g, b]) => ((Math.atan2(Math.sqrt(3) * (g - b), 2 * r - g - b) * 180) / Math.PI + 360) % 360;
    assert.ok(tinted.length > (80 * 24) / 3, 'it has turned grey');
    assert.deepEqual(
      [...new Set(tinted.map(hueOf))].filter((hue) => hue < hues[0] || hue > hues[1]),
      [],
    );
  });
}

test('hidden cells are left alone, and shown ones are drawn whatever their stamp', async (t) => {
  const [shape, frame] = [shapeOf(10, 6), frameOf(10, 6, (x, y) => [25 * x, 40 * y, 99])];
  const picture = pictureOf(t, shape, TRUECOLOR, frame);
  const caption = [{ col: 3, row: 1, cols: 4, rows: 1 }];
  const screen = new Screen(shape);
  await screen.write('\x1b[2;4Htext');
  const stamp = picture.paint(frame, 0);
  await picture.draw(screen, { hidden: caption });
  assert.equal(screen.lines()[1].slice(3, 7), 'text');
  await picture.draw(screen, { from: stamp + 1, shown: caption });
  assert.deepEqual(cellsOf(screen), cellsOf(await picture.draw(new Screen(shape))));
});

test('a still is lines of text that show the frame closely, and leave no colour behind', async () => {
  const frame = scenery(160, 90, 1);
  const lines = drawStill(frame, { cols: 64, rows: 24 }, { colors: 'truecolor', glyphs: 'half' });
  const screen = new Screen({ cols: 70, rows: 24, cooked: true });
  await screen.write(`${lines.join('\n')}\nafter`);
  assert.ok(fidelity(screen.pixels({ width: 64, height: 36 }), areaAverage(frame, 64, 36)) > 42);
  assert.ok(screen.terminal.buffer.active.getLine(18).getCell(0).isAttributeDefault());
});

test('a checkpoint undoes all painting since', (t) => {
  const picture = pictureOf(t, shapeOf(16, 10), TRUECOLOR, { width: 32, height: 18 });
  picture.paint(scenery(32, 18, 0), 6);
  const whole = () => picture.text({ from: 0, flush: true });
  const [before, undo] = [whole(), picture.encoder.checkpoint()];
  picture.paint(scenery(32, 18, 1), 6);
  assert.notEqual(whole(), before);
  undo();
  assert.equal(whole(), before);
});
