import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { isContainer, wholenessOf } from '../../../src/media/input/file-completeness.ts';
import { generated, makeClip } from '../../support/clips.ts';
import { fileOf } from '../viewing.ts';

for (const [name, args, whole, cut] of [
  ['a.mp4', [], 'whole', 'short'],
  ['fast.mov', ['-movflags', 'faststart'], 'whole', 'short'],
  ['fragments.mp4', ['-movflags', 'frag_keyframe+empty_moov'], 'unknown', 'short'],
  ['a.mkv', [], 'whole', 'short'],
  ['live.mkv', ['-live', '1'], 'unknown', 'unknown'],
  ['a.avi', [], 'unknown', 'short'],
  ['a.ts', [], 'unknown', 'unknown'],
] as const) {
  test(`${name} is ${whole}, and ${cut} when it is cut off`, async () => {
    const path = await makeClip(name, [...generated('testsrc2=d=2'), '-c:v', 'mpeg4', ...args]);
    const bytes = readFileSync(path);
    assert.deepEqual([await isContainer(path), await wholenessOf(path)], [true, whole]);
    const half = bytes.subarray(0, bytes.length >> 1);
    assert.equal(await wholenessOf(fileOf(name, half)), cut);
    assert.notEqual(await wholenessOf(fileOf(name, Buffer.concat([half], bytes.length))), 'whole');
  });
}
