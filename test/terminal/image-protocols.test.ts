import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { KITTY_IMAGES } from '../../src/terminal/image-protocols.ts';
import { kittyState } from '../support/images.ts';

const within = (min: number, max: number) => fc.integer({ min, max });
const hole = fc.record({ col: within(-3, 12), row: within(-1, 8), cols: within(1, 12), rows: within(1, 3) });

test("kitty's image covers each cell once, with the pixels that belong there, but for its holes", () => {
  const size = { cols: 10, rows: 6 };
  const file = { data: Buffer.alloc(7000, 'file'), width: 40, height: 48 };
  const check = fc.property(fc.array(hole, { maxLength: 5 }), (holes) => {
    const covered: string[] = [];
    let [col, row] = [0, 0];
    const steps = /\x1b\[(\d+)([BCD])|a=p,.*?x=(\d+),y=(\d+),w=(\d+),h=(\d+),c=(\d+),r=(\d+),C=1/g;
    for (const [, count, move, ...numbers] of KITTY_IMAGES.cut(file, size, holes).matchAll(steps)) {
      const [x, y, w, h, c, r] = numbers.map(Number);
      if (move === 'B') row += Number(count);
      else if (move) col += move === 'C' ? Number(count) : -Number(count);
      else assert.deepEqual([x, y, w, h], [4 * col, 8 * row, 4 * c, 8 * r]);
      for (let i = 0; i < c * r; i++) covered.push(`${col + (i % c)},${row + Math.floor(i / c)}`);
    }
    const open = Array.from({ length: 60 }, (_, i) => [i % 10, Math.floor(i / 10)]).filter(
      ([x, y]) => !holes.some((h) => x >= h.col && x < h.col + h.cols && y >= h.row && y < h.row + h.rows),
    );
    assert.deepEqual(covered.sort(), open.map(String).sort());

    const { files, cells } = kittyState(KITTY_IMAGES.show(file, size, []) + KITTY_IMAGES.show(file, size, holes));
    assert.deepEqual([[...files.values()], cells], [[file.data], open.length]);
  });
  fc.assert(check, { seed: 1, numRuns: 200 });
});
