import assert from 'node:assert/strict';
import { copyFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { FilmCache } from '../../../src/screening/programme/film-cache.ts';
import { countingClip, ffmpeg, scratchFolder } from '../../support/clips.ts';
import { HandClock } from '../../support/hand-clock.ts';
import { until } from '../../support/wait.ts';
import { range, rig } from '../rig.ts';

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

test('a film that is replaced after it was opened ahead plays whole from its next start', async (t) => {
  const path = join(scratchFolder(), 'a.mp4');
  copyFileSync(short, path);
  const room = await rig(t, { sources: [path] });
  await room.plays(range(1, 25));
  const decoders = room.started().length;
  copyFileSync(long, `${path}.new`);
  renameSync(`${path}.new`, path);
  await room.clock.advance(600);
  await until(async () => {
    await room.clock.advance(0.1);
    return room.started().length > decoders;
  });
  await room.clock.advance(500);
  await until(() => room.status().duration === 4);
});
