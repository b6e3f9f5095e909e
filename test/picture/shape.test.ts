import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { fit } from '../../src/picture/shape.ts';
import { GLYPH_SETS } from '../../src/terminal/drawing-modes.ts';

const upTo = (max) => fc.integer({ min: 1, max });

test('a picture fits its area, fills it one way, and keeps its shape to within a cell', () => {
  const films = fc.record({ width: upTo(640), height: upTo(360) });
  const areas = fc.record({ cols: upTo(640), rows: upTo(200) });
  const property = (film, area, glyphs) => {
    const { cols, rows, height } = fit(film, area, glyphs);
    const aspect = film.width / film.height;
    assert.ok(cols >= 1 && cols <= area.cols && rows >= 1 && rows <= area.rows);
    assert.equal(rows, Math.ceil(height / 2));
    assert.ok(cols === area.cols || cols + 1 > 2 * area.rows * aspect);
    assert.ok(Math.abs(cols / aspect - height) <= 2 || Math.abs(height * aspect - cols) <= 1);
  };
  fc.assert(fc.property(films, areas, fc.constantFrom(...GLYPH_SETS), property), { seed: 5, numRuns: 1000 });
});
