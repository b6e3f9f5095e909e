import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { parseInputLog } from '../../../src/media/inspect/ffmpeg-log.ts';
import { describeVideo } from '../../../src/media/inspect/video-stream.ts';
import { languageOf } from '../../../src/media/subtitles/track-labels.ts';
import { jumble, SEEDED } from '../arbitrary.ts';

test("any log of ffmpeg's gives a usable picture, and any word a language or none", () => {
  const pieces = [
    '\n  Duration: 00:01:02.5',
    '\n  Stream #0:1(eng): Video: ',
    ', yuv420p(',
    ')',
    ', 0x0',
    ', 64x48',
    ' SAR 0:0',
    ' 0 fps',
  ];
  let checked = 0;
  const property = fc.property(jumble(...pieces), jumble('en', '-', '_', 'latn', '419'), (log, word) => {
    for (const stream of parseInputLog(`Input #0, a, from b\n${log}`.split('\n'))?.streams ?? []) {
      checked++;
      const { width, fps } = describeVideo(stream, 'a', undefined);
      assert.ok(width >= 1 && fps > 0 && Number.isFinite(width * fps));
    }
    assert.match(languageOf(word.slice(0, 7)) ?? 'none', /^[\w-]+$/);
  });
  fc.assert(property, SEEDED);
  assert.ok(checked >= 50, `only ${checked} streams came of it`);
});
