import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Lateness } from '../../../src/relay/nats/picture-receiver.ts';

/** When an edge first finds itself behind, for frames that take `delayMs` and a clock that reads `clock`. */
function firstBehind(seconds: number, delayMs: (ms: number) => number, clock = (ms: number) => ms) {
  const lateness = new Lateness();
  for (let ms = 0; ms < 1000 * seconds; ms += 40) if (lateness.isBehind(ms, clock(ms + delayMs(ms)))) return ms;
  return undefined;
}

test('distance, and clocks that disagree or drift, are not lateness', () => {
  for (const clock of [(ms) => ms + 9e9, (ms) => ms - 9e9, (ms) => 1.0002 * ms, (ms) => 0.9998 * ms]) {
    assert.equal(
      firstBehind(3 * 3600, (ms) => 300 + (ms % 120), clock),
      undefined,
    );
  }
});

test('a hiccup is ridden out, but a queue that stands or grows is not', () => {
  const hiccup = (ms) => (ms > 2000 ? Math.max(0, 2500 - ms) : 0);
  assert.equal(firstBehind(10, hiccup), undefined);
  const standing = (ms) => (ms >= 2000 ? 200 : 0);
  assert.ok(firstBehind(10, standing) < 3100);
  const growing = (ms) => Math.max(0, ms - 2000);
  assert.ok(firstBehind(10, growing) < 2800);
});
