import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { test } from 'node:test';
import type { Ffmpeg } from '../../../src/media/ffmpeg.ts';
import type { Source } from '../../../src/media/film.ts';
import { SAMPLE_RATE } from '../../../src/media/sound/pcm.ts';
import { ffmpeg, flashAndBeepClip } from '../../support/clips.ts';
import { testEachBuild } from '../builds.ts';
import { files, serveHttp } from '../servers.ts';
import { assertNear, folderOf, open } from '../viewing.ts';
import { clipWith, decibels, listen, lufs, sideOf } from './listening.ts';

const TARGET_LUFS = -23;

/** Noise that is 12 dB quieter in every other second. */
function scenes(gainDb: number, seconds = 6): Promise<string> {
  const volume = `volume='pow(10,(${gainDb}-12*mod(floor(t),2))/20)':eval=frame`;
  return clipWith('a.mkv', seconds, [`anoisesrc=c=pink:r=16000:n=160:seed=1,${volume}`], ['-c:a', 'pcm_s16le']);
}

async function normalized(source: Source, seconds: number, build: Ffmpeg = ffmpeg): Promise<Buffer> {
  const film = await open(source, { ffmpeg: build, normalize: true });
  await film.sound?.survey?.begin(new AbortController().signal);
  return listen(film, seconds, build);
}

const [loud, quiet, long] = [await scenes(0), await scenes(-25), await scenes(-25, 200)];

testEachBuild('films that are 25 dB apart come out alike, and quiet scenes stay quiet', async (build) => {
  for (const clip of [loud, quiet]) {
    const pcm = await normalized(clip, 5.9, build);
    assertNear([await lufs(pcm)], [TARGET_LUFS], 0.5);
    const plain = await listen(await open(clip, { ffmpeg: build }), 5.9, build);
    const gains = [0, 1, 2, 3, 4].map(
      (at) => decibels(sideOf(pcm, 0, at, at + 1)) - decibels(sideOf(plain, 0, at, at + 1)),
    );
    assertNear(gains, Array(5).fill(gains[0]), 0.1);
  }
});

testEachBuild('a long film is judged by excerpts', async (build) => {
  assertNear([await lufs(await normalized(long, 6, build))], [TARGET_LUFS], 1);
});

test('so is one on a server', async (t) => {
  const { url } = await serveHttp(t, files(folderOf({ 'a.mkv': readFileSync(await scenes(-25, 32)) })));
  assertNear([await lufs(await normalized(`${url}/a.mkv`, 6))], [TARGET_LUFS], 1);
});

test('a pipe is judged as it plays', async () => {
  for (const clip of [loud, quiet]) {
    assertNear([await lufs(await normalized(Readable.from([readFileSync(clip)]), 5.9))], [TARGET_LUFS], 1.5);
  }
});

test('no sample moves in time, and silence stays silence', async () => {
  const pcm = await normalized(await flashAndBeepClip(), 2);
  const beepAt = sideOf(pcm, 0, 0.5).findIndex((value) => value !== 0);
  assertNear([beepAt], [SAMPLE_RATE / 2], 1);
  const silent = await normalized(await clipWith('a.mkv', 1, ['anullsrc'], ['-c:a', 'flac']), 0.9);
  assert.ok(silent.every((byte) => byte === 0));
});
