import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { everyFrame } from '../../../src/media/ffmpeg.ts';
import { countingClip, ffmpeg, frameNumber, generated, makeClip } from '../../support/clips.ts';
import { assertNear, decode, fileOf, frameAt, framesOf, LOSSLESS, open, range } from '../viewing.ts';

const B_FRAMES = ['-c:v', 'libx264', '-preset', 'veryfast', '-pix_fmt', 'yuv420p', '-g', '25', '-bf', '2'];
const CONTAINERS = {
  'a.mp4': B_FRAMES,
  'a.mkv': B_FRAMES,
  'a.ts': B_FRAMES,
  'a.flv': [...B_FRAMES, '-c:a', 'aac'],
  'a.avi': ['-c:v', 'mpeg4', '-g', '25'],
  'a.mpg': ['-c:v', 'mpeg2video', '-bf', '2'],
  'a.webm': ['-c:v', 'libvpx', '-pix_fmt', 'yuv420p', '-deadline', 'realtime', '-g', '25'],
  'a.h264': B_FRAMES,
};

for (const [name, encode] of Object.entries(CONTAINERS)) {
  test(`${name} gives every frame, and an exact seek finds the very frame`, async () => {
    const film = await open(await countingClip({ name, encode, sound: name !== 'a.h264' }));
    const frames = await framesOf(film);
    assert.deepEqual(frames.map(frameNumber), range(0, 100));
    assertNear([frames[0]?.time ?? NaN, frames[50]?.time ?? NaN, film.duration ?? NaN], [0, 2, 4], 0.1);
    for (const number of [24, 63, 99]) {
      const time = frames[number]?.time ?? NaN;
      const frame = await frameAt(film, time + (number === 63 ? 0.03 : 0));
      assertNear([frameNumber(frame), frame.time], [number, time], 0.002);
    }
  });
}

test('a seek that has to start again further back still converts only the frames that it needs', async () => {
  let converted = 0;
  const count = (onLine) => (line: string) => {
    if (/frame:\d+ +pts:/.test(line)) converted++;
    return onLine(line);
  };
  const film = await open(
    await countingClip({ name: 'a.ts', encode: [...B_FRAMES, '-g', '50', '-sc_threshold', '0'] }),
    {
      ffmpeg: {
        ...ffmpeg,
        start: (args, options) => ffmpeg.start(args, { ...options, onLine: count(options?.onLine) }),
      },
    },
  );
  const frames = await framesOf(film, { from: 3.92 });
  assert.deepEqual(frames.map(frameNumber), [98, 99]);
  assert.ok(converted < 20, `${converted} frames`);
});

test('a fast seek lands on the key frame before', async () => {
  const frames = await framesOf(await open(await countingClip()), { from: 2.5, fast: true }, 2);
  assert.deepEqual(frames.map(frameNumber), [50, 51]);
});

test('a stretch stops short of its end, and a seek past the film shows its last frame', async () => {
  const film = await open(await countingClip());
  assert.deepEqual((await framesOf(film, { from: 1, to: 1.2 })).map(frameNumber), range(25, 30));
  assert.deepEqual((await framesOf(film, { from: 4.5 })).map(frameNumber), [99]);
});

test('a fast film is thinned evenly, and to the same frames after a seek', async () => {
  const path = await countingClip({ fps: 60, seconds: 2 });
  const film = await open(path);
  assert.equal(film.fps, 30);
  assert.deepEqual((await framesOf(film)).map(frameNumber), range(0, 120, 2));
  assert.deepEqual((await framesOf(film, { from: 61 / 60 })).map(frameNumber), range(60, 120, 2));
  assert.equal((await framesOf(await open(path, { maxFps: 60 }))).length, 120);
});

test('a variable rate goes by timestamps, and a seek finds a frame that is held', async () => {
  const kept = "select='lt(n,3)+eq(n,10)+gte(n,97)'";
  const film = await open(
    await makeClip('vfr.mkv', ['-i', await countingClip(), '-vf', kept, ...everyFrame(ffmpeg), ...LOSSLESS]),
  );
  assertNear(
    (await framesOf(film)).map(({ time }) => time),
    [0, 0.04, 0.08, 0.4, 3.88, 3.92, 3.96],
    0.001,
  );
  assert.equal(frameNumber(await frameAt(film, 3)), 10);
});

test('each GIF frame has its own delay, and a delay of zero does not race', async () => {
  const gif = readFileSync(await makeClip('a.gif', [...generated('testsrc2=s=32x32:r=10:d=0.4')]));
  let at = 0;
  for (const hundredths of [50, 0, 20, 100]) {
    at = gif.indexOf('21f904', at + 1, 'hex');
    gif.writeUInt16LE(hundredths, at + 4);
  }
  const film = await open(fileOf('a.gif', gif));
  const times = (await framesOf(film)).map(({ time }) => time);
  assertNear([...times, film.duration ?? NaN], [0, 0.5, 0.6, 0.8, 1.8], 0.001);
});

test('an APNG plays once through, whatever it is called', async () => {
  const apng = await makeClip('a.apng', [...generated('testsrc2=s=32x32:r=10:d=0.5'), '-plays', '0']);
  const film = await open(fileOf('a.png', readFileSync(apng)));
  assertNear([(await framesOf(film)).length, film.duration ?? NaN], [5, 0.5], 0.001);
});

test('a still picture is one frame, shown for the set time', async () => {
  for (const name of ['a.jpg', 'a.png', 'a.bmp', 'a.tiff', 'a.gif', 'a.ppm']) {
    const film = await open(await makeClip(name, [...generated('testsrc2'), '-frames:v', '1']), { stillSeconds: 7 });
    assert.deepEqual([film.duration, (await framesOf(film, { from: 3 })).map(({ time }) => time)], [7, [0]], name);
  }
});

test('a truncated film plays as far as it goes', async () => {
  for (const [name, extra] of Object.entries({ 'a.mkv': [], 'a.ts': [], 'a.mp4': ['-movflags', '+faststart'] })) {
    const whole = readFileSync(await countingClip({ name, encode: [...B_FRAMES, ...extra] }));
    const film = await open(fileOf(name, whole.subarray(0, whole.length * 0.6)));
    const frames = await framesOf(film);
    assert.deepEqual(frames.slice(0, 40).map(frameNumber), range(0, 40));
    assert.ok(frames.length < 80 && (await framesOf(film, { from: 3.9 })).length <= 1, name);
  }
});

test('an abort ends the frames quietly', async () => {
  const abort = new AbortController();
  let count = 0;
  for await (const _ of decode(await open(await countingClip()), { signal: abort.signal })) {
    if (++count === 3) abort.abort();
  }
  assert.equal(count, 3);
});
