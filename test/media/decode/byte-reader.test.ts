import assert from 'node:assert/strict';
import { Readable } from 'node:stream';
import { test } from 'node:test';
import fc from 'fast-check';
import { ByteReader } from '../../../src/media/decode/byte-reader.ts';
import { SEEDED } from '../arbitrary.ts';

test('frames are the same however their bytes are split', async () => {
  const chunks = fc.array(fc.uint8Array({ minLength: 1, maxLength: 30 }));
  const property = fc.asyncProperty(chunks, fc.integer({ min: 1, max: 20 }), async (parts, size) => {
    const whole = [...Buffer.concat(parts)];
    const reader = new ByteReader(Readable.from(parts.map((part) => Buffer.alloc(part.length, part))));
    const read = [];
    for (const frame = new Uint8Array(size); await reader.read(frame); ) read.push(...frame);
    assert.deepEqual(read, whole.slice(0, whole.length - (whole.length % size)));
  });
  await fc.assert(property, SEEDED);
});
