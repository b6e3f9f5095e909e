import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { type Ffmpeg, findFfmpeg } from '../../../src/media/ffmpeg.ts';
import { fileInput } from '../../../src/media/input/local-file.ts';
import { inspect } from '../../../src/media/inspect/source-facts.ts';
import { colourAt, countingClip, ffmpeg, generated, makeClip, scratchFolder } from '../../support/clips.ts';
import { needs, runProgram, skipFor } from '../../support/programs.ts';
import { NEWER_FFMPEG, PACKAGED_FFMPEG, testEachBuild } from '../builds.ts';
import { assertNear, fileOf, frameAt, framesOf, open, refuses } from '../viewing.ts';

const withFfprobe = skipFor(!ffmpeg.ffprobe && !process.env.MATINEE_FFMPEG && 'ffprobe is not installed');
const bothWays = (build: Ffmpeg): Ffmpeg[] => [build, { ...build, ffprobe: undefined }];

test('where there is an ffprobe, one run of it opens a film, and tells what the log does', withFfprobe, async () => {
  for (const name of ['a.mp4', 'a.mkv', 'a.ts']) {
    const input = await fileInput(await countingClip({ name, sound: true }), ffmpeg);
    const run = ffmpeg.ffprobe ? () => assert.fail('ffmpeg was run too') : ffmpeg.run;
    const probed = await inspect(input, { ffmpeg: { ...ffmpeg, run }, signal: undefined });
    const logged = await inspect(input, { ffmpeg: { ...ffmpeg, ffprobe: undefined }, signal: undefined });
    for (const fact of ['video', 'duration', 'still'] as const) assert.deepEqual(probed[fact], logged[fact], name);
    assertNear([probed.origin, probed.start], [logged.origin, logged.start], 0.001);
  }
});

test('an ffprobe of another build, or one that does not work, is passed over', async () => {
  for (const text of ['{"program_version":{"version":"0"}}', 'Segmentation fault']) {
    const ffprobe = async () => ({ code: 1, reason: '', log: '', exceeded: undefined, stdout: Buffer.from(text) });
    assert.equal((await open(await countingClip(), { ffmpeg: { ...ffmpeg, ffprobe } })).duration, 4);
  }
});

test('a sound header over a ruined picture is refused on opening', async () => {
  const bytes = readFileSync(await countingClip());
  bytes.fill(0xff, bytes.indexOf('mdat') + 4, bytes.lastIndexOf('moov') - 4);
  for (const build of bothWays(ffmpeg))
    await refuses(open(fileOf('a.mp4', bytes), { ffmpeg: build }), 'invalid-data', /a\.mp4/);
});

testEachBuild('a portrait clip is upright, with ffprobe or without', async (build) => {
  const bytes = readFileSync(await countingClip());
  const matrix = bytes.lastIndexOf('tkhd') + 44;
  for (const [offset, value] of Object.entries({ 0: 0, 4: 1, 12: -1, 16: 0 })) {
    bytes.writeInt32BE(value << 16, matrix + Number(offset));
  }
  for (const ffmpeg of bothWays(build)) {
    const { width, height } = await frameAt(await open(fileOf('phone.mp4', bytes), { ffmpeg }));
    assert.deepEqual([width, height], [90, 160]);
  }
});

test('animated WebP plays on an ffmpeg that reads it', needs(NEWER_FFMPEG), async () => {
  const newest = await findFfmpeg(NEWER_FFMPEG);
  const path = join(scratchFolder(), 'a.webp');
  await newest.run([...generated('testsrc2=s=64x48:r=5:d=1'), '-c:v', 'libwebp_anim', path], { timeoutMs: 60_000 });
  for (const ffmpeg of bothWays(newest)) {
    const film = await open(path, { ffmpeg });
    assertNear([(await framesOf(film)).length, film.duration ?? NaN], [5, 1], 0.001);
  }
});

test('a tiled AVIF is joined and turned upright', needs(NEWER_FFMPEG, 'avifenc'), async () => {
  const graph = 'color=red:s=256x128,drawbox=x=128:y=64:w=128:h=64:c=blue:t=fill';
  const picture = await makeClip('a.png', [...generated(graph), '-frames:v', '1']);
  const path = join(scratchFolder(), 'a.avif');
  await runProgram('avifenc', ['--speed', '10', '--grid', '2x2', '--irot', '1', picture, path]);
  for (const ffmpeg of bothWays(await findFfmpeg(NEWER_FFMPEG))) {
    const frame = await frameAt(await open(path, { ffmpeg }));
    assert.deepEqual([frame.width, frame.height], [128, 256]);
    assertNear([...colourAt(frame, 0.8, 0.2), ...colourAt(frame, 0.8, 0.8)], [0, 0, 255, 255, 0, 0], 20);
  }
  if (!PACKAGED_FFMPEG) return;
  await refuses(open(path, { ffmpeg: await findFfmpeg(PACKAGED_FFMPEG) }), 'invalid-data', /may need ffmpeg 9/);
});
