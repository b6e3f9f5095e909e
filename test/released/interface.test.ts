// Whatever has been released keeps working. Additions pass, and any removal or change fails.
// MATINEE_TEST_PACKAGE names another built checkout to test, to show that a recorded fact is true of a release.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { parse } from 'smol-toml';
import { OBSERVERS } from './observe.ts';

const released = parse(readFileSync(new URL('interface.toml', import.meta.url), 'utf8'));

for (const [part, observe] of Object.entries(OBSERVERS)) {
  test(`nothing released is gone from the ${part}`, async (t) => {
    const facts = Object.entries(released[part]).flatMap(([key, items]) => items.map((item) => `${key} ${item}`));
    const observed = new Set(await observe(t));
    const lost = facts.filter((fact) => !observed.has(fact));
    assert.deepEqual(lost, []);
  });
}
