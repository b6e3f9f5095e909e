import assert from 'node:assert/strict';
import { test } from 'node:test';
import { probe } from '../../../src/media/probe.ts';
import { audioOf } from '../../../src/media/sound/tracks.ts';
import { ffmpeg } from '../../support/clips.ts';
import { testEachBuild } from '../builds.ts';
import { assertNear, open } from '../viewing.ts';
import { dubbed, hertz, listen, sideOf, type Tags } from './listening.ts';

const disc = await dubbed([
  { language: 'eng', title: "Director's Commentary", disposition: 'default' },
  { language: 'eng' },
  { language: 'ger' },
  { language: 'deu', title: 'Stereo' },
  { language: 'fre', title: 'Commentaire du réalisateur' },
  { language: 'eng', title: 'Audio Description' },
  {},
]);

testEachBuild('a track is chosen by its language or id, and a commentary only by its id', async (ffmpeg) => {
  const choices = { none: 400, English: 400, ger: 600, 'DE-2': 800, fr: 400, 'en-commentary': 200, 7: 1400 };
  for (const [name, pitch] of Object.entries(choices)) {
    const film = await open(disc, { ffmpeg, audio: name === 'none' ? undefined : name });
    assertNear([hertz(sideOf(await listen(film, 0.6, ffmpeg), 0, 0.1))], [pitch], 10);
    assert.equal(film.warnings?.length, name === 'fr' ? 1 : 0);
  }
});

testEachBuild('probe lists the tracks', async (ffmpeg) => {
  const report = await probe(disc, { ffmpeg, audio: 'ja' });
  assert.ok('audio' in report);
  assert.deepEqual(
    report.audio.map(({ id }) => id),
    ['en-commentary', 'en', 'de', 'de-2', 'fr-commentary', 'en-description', '7'],
  );
  assert.deepEqual(report.audio[3], { id: 'de-2', language: 'de', channels: 1, role: 'main', title: 'Stereo' });
  assert.match(String(report.warnings), /no sound track matches "ja"; this film has en-commentary, .*, and plays en$/);
});

test('a commentary is known by its flag or its title, and plays only if there is nothing else', async () => {
  const cases: [Tags[], string][] = [
    [[{ disposition: 'default+comment' }, {}], '2'],
    [[{ disposition: 'default+visual_impaired' }, {}], '2'],
    [[{ title: 'Audiokommentar' }, { title: 'No commentary' }], '2'],
    [[{ title: 'Комментарии режиссёра' }, {}, { disposition: 'default' }], '3'],
    [[{ title: 'Commentary' }], 'commentary'],
  ];
  for (const [tracks, id] of cases) assert.equal((await open(await dubbed(tracks))).sound?.id, id);
});

testEachBuild('MP4 and MPEG-TS tell of their tracks in ways of their own', async (ffmpeg) => {
  const named = [{ language: 'eng', handler_name: 'Commentary', disposition: 'default' }, { language: 'eng' }];
  const flagged = [{ language: 'eng', disposition: 'visual_impaired' }, { language: 'eng' }];
  for (const clip of [await dubbed(named, 'a.mp4'), await dubbed(flagged, 'a.ts')]) {
    assertNear([hertz(sideOf(await listen(await open(clip, { ffmpeg }), 0.6, ffmpeg), 0, 0.1))], [400], 10);
  }
});

test('a choice that was made in another film settles for its language', async () => {
  const film = await open(await dubbed([{ language: 'eng' }, { language: 'ger' }]), { ffmpeg });
  assert.deepEqual(
    ['de-2', 'de-commentary', 'fr', undefined].map((choice) => audioOf(film, choice)?.id),
    ['de', 'de', 'en', 'en'],
  );
});
