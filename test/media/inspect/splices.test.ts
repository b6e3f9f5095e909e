import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import type { Ffmpeg } from '../../../src/media/ffmpeg.ts';
import type { Film } from '../../../src/media/film.ts';
import { colourAt, countingClip, ffmpeg, frameNumber, generated, makeClip } from '../../support/clips.ts';
import { testEachBuild } from '../builds.ts';
import { files, serveHttp } from '../servers.ts';
import { hertz, listen, sideOf } from '../sound/listening.ts';
import { assertNear, fileOf, folderOf, frameAt, framesOf, open, range } from '../viewing.ts';

const H264 = ['-c:v', 'libx264', '-preset', 'veryfast', '-pix_fmt', 'yuv420p', '-g', '25', '-c:a', 'aac'];

/** Four seconds of one colour and one tone. */
async function part(colour: string, pitch: number, encode: string[], name = 'a.ts'): Promise<Buffer> {
  const inputs = [...generated(`color=${colour}:s=160x90:r=25:d=4`), ...generated(`sine=${pitch}:d=4`)];
  return readFileSync(await makeClip(name, [...inputs, ...encode]));
}

const red = await part('red', 400, H264);
const blue = await part('blue', 1000, H264);
const laterBlue = await part('blue', 1000, [...H264, '-output_ts_offset', '3600']);

async function pitchAt(film: Film, from: number, build: Ffmpeg): Promise<number> {
  return hertz(sideOf(await listen(film, 0.5, build, { from })));
}

async function assertRedThenBlue(film: Film, build = ffmpeg): Promise<void> {
  const frame = await frameAt(film, 6);
  assertNear([film.duration ?? NaN, frame.time], [8, 6], 0.1);
  assertNear(colourAt(frame, 0.5, 0.5), [0, 0, 255], 8);
  assertNear([await pitchAt(film, 6, build)], [1000], 100);
}

testEachBuild('recordings that were joined end to end play whole, with their sound', async (build) => {
  for (const second of [blue, laterBlue]) {
    const film = await open(fileOf("it's joined.ts", Buffer.concat([red, second])), { ffmpeg: build });
    await assertRedThenBlue(film, build);
    assertNear(
      (await framesOf(film)).map(({ time }) => time),
      range(0, 200).map((index) => index / 25),
      0.03,
    );
  }
});

test('so do program streams, and joined recordings in a buffer or on a server', async (t) => {
  const parts = [await part('red', 400, [], 'a.mpg'), await part('blue', 1000, [], 'a.mpg')];
  const joined = Buffer.concat([red, blue]);
  const { url } = await serveHttp(t, files(folderOf({ 'a.ts': joined })));
  for (const source of [fileOf('a.mpg', Buffer.concat(parts)), joined, `${url}/a.ts`]) {
    await assertRedThenBlue(await open(source));
  }
});

testEachBuild('and HLS that announces such a splice', async (ffmpeg, t) => {
  const segments = '#EXTINF:4,\na.ts\n#EXT-X-DISCONTINUITY\n#EXTINF:4,\nb.ts\n';
  const playlist = `#EXTM3U\n#EXT-X-TARGETDURATION:4\n${segments}#EXT-X-ENDLIST\n`;
  for (const second of [blue, laterBlue]) {
    const { url } = await serveHttp(t, files(folderOf({ 'a.ts': red, 'b.ts': second, 'a.m3u8': playlist })));
    await assertRedThenBlue(await open(`${url}/a.m3u8`, { ffmpeg }), ffmpeg);
  }
});

test('every part is found, however many or short, and a seek finds the very frame', async () => {
  const short = readFileSync(await countingClip({ name: 'a.ts', seconds: 1 }));
  const long = readFileSync(await countingClip({ name: 'a.ts', seconds: 20 }));
  for (const [parts, duration, at] of [
    [Array(17).fill(short), 17, 11.4],
    [[short, long], 21, 1.4],
    [[long, short], 21, 20.4],
  ] as const) {
    const film = await open(fileOf('a.ts', Buffer.concat(parts)));
    assert.deepEqual([film.duration, frameNumber(await frameAt(film, at))], [duration, 10]);
  }
});

test('a clock that runs over is no splice', async () => {
  const film = await open(fileOf('a.ts', await part('red', 400, [...H264, '-output_ts_offset', '95440'])));
  assertNear([film.duration ?? NaN, (await framesOf(film)).length], [4, 100], 0.1);
  assert.match(String(film.sound?.args.at(-1)), /^file:/);
});
