import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { PassThrough } from 'node:stream';
import { test } from 'node:test';
import type { Source } from '../../../src/media/film.ts';
import { parseCrop } from '../../../src/media/film-options.ts';
import { colourAt, ffmpeg, generated, makeClip } from '../../support/clips.ts';
import { testEachBuild } from '../builds.ts';
import { assertNear, frameAt, framesOf, open } from '../viewing.ts';

const H264 = ['-c:v', 'libx264', '-preset', 'ultrafast', '-pix_fmt', 'yuv420p'];
const LETTERBOX = 'color=red:s=320x136:d=4:r=5,pad=320:240:0:52';

const clip = (graph: string, name = 'bars.mp4') => makeClip(name, [...generated(graph), ...H264]);

async function sizeOf(source: Source): Promise<number[]> {
  const { width, height } = await frameAt(await open(source, { crop: parseCrop('auto') }));
  return [width, height];
}

testEachBuild('bars are cut from plain, anamorphic and rotated films, and no black is left', async (ffmpeg) => {
  const plain = await clip(LETTERBOX);
  const rotated = readFileSync(plain);
  const matrix = rotated.lastIndexOf('tkhd') + 44;
  for (const [index, value] of [0, 1, 0, -1, 0].entries()) rotated.writeInt32BE(value << 16, matrix + 4 * index);
  for (const [source, size] of [
    [plain, [320, 136]],
    [await clip('color=red:s=240x240:d=1,pad=320:240:40:0,setsar=3/2'), [360, 240]],
    [rotated, [136, 320]],
  ] as const) {
    const frame = await frameAt(await open(source, { crop: 'auto', ffmpeg }));
    assertNear([frame.width, frame.height], size, 2);
    for (const corner of [0, 0.999]) assert.ok((colourAt(frame, corner, corner)[0] ?? 0) > 200);
  }
});

const assertCut = async (source: Source) => assertNear(await sizeOf(source), [320, 136], 2);

test('one lit scene is enough to tell bars from the dark around a lamp', async () => {
  const night = `drawbox=c=black:t=fill:enable='lt(t,3.5)',drawbox=140:100:40:40:white:fill`;
  await assertCut(await clip(`${LETTERBOX},${night}`));
});

test('bars are found around a dim picture, and when they are not quite black', async () => {
  await assertCut(await clip(LETTERBOX.replace('red', '0x0c0c10')));
  await assertCut(await clip(`${LETTERBOX}:0x101010`));
});

for (const [name, graph] of [
  ['is black', 'color=black:s=320x240:d=1'],
  ['fades into the dark at its edges', `color=s=320x240:d=1:r=5,format=gray,geq='max(0,200-2*hypot(X-160,Y-120))'`],
  ['has a night sky', `color=s=320x240:d=1:r=5,format=gray,geq='max(0,1.5*(Y-80))'`],
  ['shows a small card on black', 'color=s=320x240:d=1,drawbox=140:100:40:40:white:fill'],
  ['fills the frame in one scene', `${LETTERBOX},drawbox=c=blue:t=fill:enable='between(t,0.6,1)'`],
] as const) {
  test(`a film that ${name} is left whole`, async () => {
    assert.deepEqual(await sizeOf(await clip(graph)), [320, 240]);
  });
}

test('a pipe that is still arriving is judged by its start', async (t) => {
  const pipe = new PassThrough();
  t.after(() => pipe.end());
  pipe.write(readFileSync(await clip(LETTERBOX.replace('d=4:r=5', 'd=12'), 'bars.mkv')));
  await assertCut(pipe);
});

test('the search waits until frames are wanted, is made once, and outlives a request that is aborted', async (t) => {
  const source = await clip(LETTERBOX);
  const start = t.mock.method(ffmpeg, 'start');
  const runsOf = async (work: Promise<unknown>): Promise<number> => {
    await work;
    const count = start.mock.callCount();
    start.mock.resetCalls();
    return count;
  };
  const opening = open(source, { crop: 'auto' });
  assert.equal(await runsOf(opening), await runsOf(open(source)));
  const film = await opening;
  const stop = new AbortController();
  const [aborted, wanted] = [framesOf(film, { signal: stop.signal }), frameAt(film)];
  stop.abort();
  assert.deepEqual(await aborted, []);
  assertNear([(await wanted).height, film.height], [136, 136], 2);
  await runsOf(wanted);
  assert.equal(await runsOf(frameAt(film)), 1);
});
