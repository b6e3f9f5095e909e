import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { Timeline } from '../../../src/media/decode/timeline.ts';
import { SEEDED } from '../arbitrary.ts';

test('any timestamps become rising times', () => {
  const stamps = fc.array(
    fc.oneof(fc.double({ min: -1, max: 1 }), fc.double({ min: -1e5, max: 1e5 }), fc.constant(NaN)),
  );
  let checked = 0;
  const property = fc.property(stamps, fc.boolean(), (all, spliced) => {
    const timeline = new Timeline(0, { offset: 0, fps: 25, maxFps: 30, spliced });
    const times = all.flatMap((stamp) => timeline.place(stamp) ?? []);
    checked += times.length;
    assert.ok(times.every((time, index) => time > (times[index - 1] ?? 0)));
  });
  fc.assert(property, SEEDED);
  assert.ok(checked >= 200, `only ${checked} times came of it`);
});
