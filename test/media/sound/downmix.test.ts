import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { SAMPLE_RATE } from '../../../src/media/sound/pcm.ts';
import { generated, makeClip } from '../../support/clips.ts';
import { testEachBuild } from '../builds.ts';
import { assertNear, fileOf, open } from '../viewing.ts';
import { clipWith, decibels, hertz, listen, sideOf } from './listening.ts';

/** ffmpeg's tone is at -21.1 dB, and a speaker in the centre is as loud as 3 dB less from each side. */
const CENTRE_DB = -24.1;
/** With a gain of exactly 1, ffmpeg 5.1 puts the tone in the wrong channel. */
const panned = (speaker: string, codec: string, name = 'a.mkv'): Promise<string> =>
  clipWith(name, 1, ['sine=440'], ['-af', `pan=${speaker}=0.999*c0`, '-c:a', codec]);

const centred = [
  await clipWith('mono.mkv', 1, ['sine=440'], ['-c:a', 'flac']),
  await panned('3.0|FC', 'pcm_s16le'),
  await panned('5.1|FC', 'ac3'),
  await panned('5.1(side)|FC', 'flac'),
  await panned('7.1|FC', 'aac', 'a.mp4'),
];

testEachBuild('speech is as loud from surround as from stereo', async (ffmpeg) => {
  for (const clip of centred) {
    const pcm = await listen(await open(clip, { ffmpeg }), 0.8, ffmpeg);
    assertNear([decibels(sideOf(pcm, 0, 0.2)), decibels(sideOf(pcm, 1, 0.2))], [CENTRE_DB, CENTRE_DB], 0.5);
  }
});

const stereo = await panned('stereo|FL', 'flac');
const quad = await panned('quad|BL', 'ac3');

testEachBuild('stereo stays as it is, and a rear speaker keeps its side', async (ffmpeg) => {
  for (const [clip, expected] of [
    [stereo, CENTRE_DB + 3],
    [quad, CENTRE_DB],
  ] as const) {
    const pcm = await listen(await open(clip, { ffmpeg }), 0.8, ffmpeg);
    assertNear([decibels(sideOf(pcm, 0, 0.2))], [expected], 0.2);
    assert.ok(decibels(sideOf(pcm, 1)) < -70);
  }
});

const loud = await clipWith('loud.mkv', 1, ['aevalsrc=0.95*sin(880*PI*t):c=5.1:s=48000'], ['-c:a', 'flac']);

testEachBuild('a tone that is loud in every channel stays a tone, with no flat tops', async (ffmpeg) => {
  const values = sideOf(await listen(await open(loud, { ffmpeg }), 0.8, ffmpeg));
  const peakDb = 20 * Math.log10(values.reduce((most, value) => Math.max(most, Math.abs(value))));
  assertNear([peakDb, decibels(values)], [-1, -4], 0.1);
});

// One encoder's stream after another's, on one clock, as when a film follows the advertisements.
const tracks = await Promise.all(
  ['sine=440:r=48000,pan=stereo|FL=0.707*c0|FR=0.707*c0', 'sine=1000:r=48000,pan=5.1|FC=c0'].map((graph, index) => {
    const inputs = [...generated('color=s=32x18:r=25:d=2.048'), ...generated(`${graph},atrim=0:2.048`)];
    return makeClip('a.ts', [...inputs, '-c:a', 'ac3', '-output_ts_offset', `${1 + 2.048 * index}`]);
  }),
);
const broadcast = fileOf('broadcast.ts', Buffer.concat(tracks.map((path) => readFileSync(path))));

testEachBuild('a broadcast that goes from stereo to surround keeps its level and its time', async (ffmpeg) => {
  const film = await open(broadcast, { ffmpeg });
  for (const from of [0, 1]) {
    const pcm = await listen(film, 3.5 - from, ffmpeg, { from });
    const [before, after] = [sideOf(pcm, 0, 1.4 - from, 1.9 - from), sideOf(pcm, 0, 2.2 - from, 2.7 - from)];
    assertNear([hertz(before), hertz(after)], [440, 1000], 10);
    assertNear([decibels(before), decibels(after)], [CENTRE_DB, CENTRE_DB], 0.5);
  }
});

const late = await makeClip('late.mkv', [
  ...generated('color=s=32x18:r=25:d=3'),
  ...['-itsoffset', '1', ...generated('sine=440:d=2'), '-c:a', 'flac'],
]);

testEachBuild('a track that starts after the picture is heard at its time', async (ffmpeg) => {
  const film = await open(late, { ffmpeg });
  const firstHeard = async (from: number, speed: number): Promise<number> =>
    sideOf(await listen(film, 1.2, ffmpeg, { from, speed })).findIndex((value) => value > 0.01) / SAMPLE_RATE;
  assertNear([await firstHeard(0, 1), await firstHeard(0.6, 1), await firstHeard(0, 2)], [1, 0.4, 0.5], 0.015);
});
