import assert from 'node:assert/strict';
import { fstatSync } from 'node:fs';
import { test } from 'node:test';
import { FrameStore, readSlot } from '../../../src/relay/workers/frame-store.ts';

const flat = (level: number) => ({ width: 640, height: 360, rgb: new Uint8Array(3 * 640 * 360).fill(level) });

test('a paused feed keeps its frame beside a busy one, whose old frames are known to be gone', (t) => {
  const store = new FrameStore();
  t.after(() => store.close());
  const [paused, busy] = [store.allocateRing(), store.allocateRing()];
  const still = paused.put(flat(200));
  const slots = Array.from({ length: 10 }, (_, level) => busy.put(flat(level)));
  const { rgb } = flat(0);

  assert.ok(readSlot(store.fd, still, rgb));
  assert.deepEqual(rgb, flat(200).rgb);
  assert.ok(readSlot(store.fd, slots[9], rgb));
  assert.deepEqual(rgb, flat(9).rgb);
  assert.equal(readSlot(store.fd, slots[0], rgb), false);
});

test('the store has no name, and does not grow as feeds come and go', (t) => {
  const store = new FrameStore();
  t.after(() => store.close());
  const sizes = Array.from({ length: 5 }, () => {
    const ring = store.allocateRing();
    ring.put(flat(1));
    ring.free();
    return fstatSync(store.fd).size;
  });
  assert.equal(new Set(sizes).size, 1);
  assert.equal(fstatSync(store.fd).nlink, 0);
});
