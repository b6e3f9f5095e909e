import assert from 'node:assert/strict';
import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { FilmCache } from '../../../src/screening/programme/film-cache.ts';
import { countingClip, ffmpeg, scratchFolder } from '../../support/clips.ts';
import { HandClock } from '../rig.ts';

const [short, long] = await Promise.all([countingClip({ seconds: 2 }), countingClip()]);

test('a film is kept until it or its subtitles change', async () => {
  const folder = scratchFolder();
  const films = new FilmCache({ ffmpeg }, new HandClock());
  const open = () => films.open(join(folder, 'a.mp4'), new AbortController().signal);
  copyFileSync(short, join(folder, 'a.mp4'));
  assert.equal(await open(), await open());
  copyFileSync(long, join(folder, 'a.mp4'));
  assert.equal((await open()).duration, 4);
  for (const text of ['Hello', 'Good evening']) {
    writeFileSync(join(folder, 'a.en.srt'), `1\n00:00:01,000 --> 00:00:02,000\n${text}\n`);
    assert.equal((await (await open()).subtitles[0]?.cues())?.[0]?.text, text);
  }
});
