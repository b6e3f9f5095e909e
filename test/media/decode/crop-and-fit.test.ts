import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { framingOf } from '../../../src/media/decode/crop-and-fit.ts';
import { MAX_FRAME } from '../../../src/media/frame.ts';
import { SEEDED } from '../arbitrary.ts';

test('any picture, crop and shape fit a frame', () => {
  const side = fc.integer({ min: 1, max: 9000 });
  const size = fc.record({ width: side, height: side });
  const settings = fc.record({
    crop: fc.option(size, { nil: undefined }),
    fit: fc.constantFrom('fit', 'fill'),
    aspect: fc.option(fc.double({ min: 0.1, max: 10, noNaN: true }), { nil: undefined }),
  });
  const property = fc.property(size, settings, (displayed, chosen) => {
    const { picture, frame } = framingOf(displayed, chosen);
    for (const axis of ['width', 'height'] as const) {
      assert.ok(picture[axis] >= 1 && picture[axis] <= frame[axis] && frame[axis] <= MAX_FRAME[axis]);
    }
  });
  fc.assert(property, SEEDED);
});
