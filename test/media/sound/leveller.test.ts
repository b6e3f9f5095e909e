import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { Leveller } from '../../../src/media/sound/leveller.ts';

const RUNS = { seed: 1, numRuns: 50 };

/** Runs of a square wave, each of its own height. */
function bursts(max: number): fc.Arbitrary<Float32Array> {
  return fc.array(fc.tuple(fc.integer({ min: 1, max: 700 }), fc.double({ min: 0, max, noNaN: true }))).map((runs) => {
    return Float32Array.from(runs.flatMap(([samples, level]) => Array(samples).fill([level, -level]).flat()));
  });
}

function level(floats: Float32Array, chunkBytes: number): number[] {
  const [leveller, bytes] = [new Leveller(), Buffer.from(floats.buffer)];
  const chunks: Buffer[] = [];
  for (let at = 0; at < bytes.length; at += chunkBytes)
    chunks.push(leveller.process(bytes.subarray(at, at + chunkBytes)));
  const pcm = Buffer.concat([...chunks, leveller.end()]);
  return Array.from(floats, (_, index) => pcm.readInt16LE(2 * index));
}

const chunkBytes = fc.integer({ min: 100, max: 9000 });

test('sound that needs no limiting comes out as it went in, wherever the pipe cuts it', () => {
  const unchanged = fc.property(bursts(0.89), chunkBytes, (floats, bytes) => {
    assert.deepEqual(level(floats, bytes), [...Int16Array.from(floats, (value) => Math.round(32_768 * value))]);
  });
  fc.assert(unchanged, RUNS);
});

test('no peak passes -1 dB, however high or sudden', () => {
  const limited = fc.property(bursts(8), chunkBytes, (floats, bytes) =>
    level(floats, bytes).every((value, index) => Math.abs(value) <= 29_200 && value * floats[index] >= 0),
  );
  fc.assert(limited, RUNS);
});

test('the sound comes back after a damaged value', () => {
  const floats = new Float32Array(2 * 96_000).fill(0.5);
  floats.set([NaN, Infinity], 1000);
  assert.ok((level(floats, 4096).at(-1) as number) > 16_300);
});
