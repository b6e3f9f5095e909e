import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { fit } from '../../src/picture/fit.ts';
import { drawStill } from '../../src/picture/still.ts';
import { GLYPH_SETS } from '../../src/terminal/drawing-modes.ts';
import { areaAverage, fidelity, scenery } from '../support/frames.ts';
import { Screen } from '../support/screen.ts';

const upTo = (max) => fc.integer({ min: 1, max });

test('a picture fits its room, fills it one way, and keeps its shape to within a cell', () => {
  const films = fc.record({ width: upTo(640), height: upTo(360) });
  const rooms = fc.record({ cols: upTo(640), rows: upTo(200) });
  const property = (film, room, glyphs) => {
    const { cols, rows, height } = fit(film, room, glyphs);
    const aspect = film.width / film.height;
    assert.ok(cols >= 1 && cols <= room.cols && rows >= 1 && rows <= room.rows);
    assert.equal(rows, Math.ceil(height / 2));
    assert.ok(cols === room.cols || cols + 1 > 2 * room.rows * aspect);
    assert.ok(Math.abs(cols / aspect - height) <= 2 || Math.abs(height * aspect - cols) <= 1);
  };
  fc.assert(fc.property(films, rooms, fc.constantFrom(...GLYPH_SETS), property), { seed: 5, numRuns: 1000 });
});

test('a still is lines of text that show the frame closely, and leave no colour behind', async () => {
  const frame = scenery(160, 90, 1);
  const lines = drawStill(frame, { cols: 64, rows: 24 }, { colors: 'truecolor', glyphs: 'half' });
  const screen = new Screen({ cols: 70, rows: 24, cooked: true });
  await screen.write(`${lines.join('\n')}\nafter`);
  assert.ok(fidelity(screen.pixels({ width: 64, height: 36 }), areaAverage(frame, 64, 36)) > 42);
  assert.ok(screen.terminal.buffer.active.getLine(18).getCell(0).isAttributeDefault());
});
