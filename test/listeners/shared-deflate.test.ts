import assert from 'node:assert/strict';
import { test } from 'node:test';
import { constants, inflateSync } from 'node:zlib';
import fc from 'fast-check';
import { Deflater, slices, ZLIB_HEADER } from '../../src/listeners/shared-deflate.ts';
import { footage } from './harness.ts';

const inflate = (blocks) =>
  inflateSync(Buffer.concat([ZLIB_HEADER, ...blocks]), { finishFlush: constants.Z_SYNC_FLUSH });
const size = (blocks) => Buffer.concat(blocks).length;

test('any chunks, spliced in any order, inflate to themselves', () => {
  const deflater = new Deflater(() => 0);
  const shared = [300, 9000, 65_535, 65_536, 140_000].map((bytes, seed) => footage(bytes, seed + 1));
  const chunk = fc.oneof(fc.constantFrom(...shared), fc.uint8Array({ maxLength: 600, size: 'max' }));
  fc.assert(
    fc.property(fc.array(chunk), (chunks) => {
      assert.ok(inflate(chunks.flatMap((each) => deflater.blocks(each))).equals(Buffer.concat(chunks)));
    }),
    { seed: 3, numRuns: 100 },
  );
});

test('viewers who are sent the same chunk share one compression, also when it is cut into packets', () => {
  const deflater = new Deflater(() => 0);
  const frame = footage(90_000);
  assert.equal(deflater.blocks(frame), deflater.blocks(frame));
  assert.ok(size(deflater.blocks(frame)) < frame.length / 2);
  assert.equal(deflater.blocks(slices(frame, 32_768)[1]), deflater.blocks(slices(frame, 32_768)[1]));
});

test('once the budget of time is spent, chunks go out uncompressed until it has refilled', () => {
  let [nowMs, costMs] = [0, 200];
  const deflater = new Deflater(() => {
    nowMs += costMs;
    return nowMs;
  });
  assert.ok(size(deflater.blocks(footage(9000))) < 9000);
  costMs = 0;
  const late = deflater.blocks(footage(9000));
  assert.ok(size(late) > 9000);
  assert.deepEqual(inflate(late), footage(9000));
  nowMs += 1000;
  assert.ok(size(deflater.blocks(footage(9000))) < 9000);
});

test('before the budget is spent, chunks are compressed less thoroughly', () => {
  let [nowMs, costMs] = [0, 70];
  const deflater = new Deflater(() => (nowMs += costMs));
  const thorough = deflater.size(footage(9000));
  costMs = 0;
  const quick = deflater.size(footage(9000));
  assert.ok(thorough < quick && quick < 4500, `${thorough} and ${quick}`);
});
