import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { shuffleOf } from '../../../src/screening/programme/shuffle.ts';

const itemsOf = (length) => Array.from({ length }, (_, index) => ({ source: `/films/${index}.mp4` }));

test('every round holds every item once, and none begins with the item that ended the last', () => {
  const property = fc.property(fc.integer({ min: 2, max: 9 }), fc.string(), fc.integer(), (length, seed, round) => {
    const items = itemsOf(length);
    const shuffle = shuffleOf(items, seed);
    assert.deepEqual(new Set(shuffle.order(round)), new Set(items));
    assert.notEqual(shuffle.order(round)[0], shuffle.order(round - 1).at(-1));
  });
  fc.assert(property, { seed: 15, numRuns: 1000 });
});

test('each round has an order of its own', () => {
  const shuffle = shuffleOf(itemsOf(20), 'seed');
  assert.equal(new Set([0, 1, 2, 3, 4].map((round) => JSON.stringify(shuffle.order(round)))).size, 5);
});
