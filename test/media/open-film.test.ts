import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join, relative } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { colourClip, countingClip, frameNumber, generated, makeClip, scratchFolder } from '../support/clips.ts';
import { needs } from '../support/programs.ts';
import { until } from '../support/wait.ts';
import { decode, fileOf, frameAt, framesOf, LOSSLESS, open, range, refuses } from './viewing.ts';

const bytesOf = async (name?: string) => readFileSync(await countingClip(name ? { name } : {}));

test('any file name works, and the content counts, not the extension', async () => {
  const film = await bytesOf();
  const picture = readFileSync(await makeClip('a.png', [...generated('testsrc2'), '-frames:v', '1']));
  for (const name of ['-i concat:a|b', `it's "$(x)" [1];é 映画.txt`, 'line\nbreak\x1b[2J.jpg', 'a.m3u8', 'a.srt']) {
    assert.equal(frameNumber(await frameAt(await open(fileOf(name, film)), 1)), 25, name);
  }
  for (const name of ['100%d.png', 'a*?{}.jpg', 'a.mp4']) {
    assert.equal((await frameAt(await open(fileOf(name, picture)))).width, 320, name);
  }
});

test('a relative path and a file: URL name the same film', async () => {
  const path = fileOf('a #1.mp4', await bytesOf());
  for (const source of [relative('.', path), pathToFileURL(path).href])
    assert.equal((await open(source)).title, 'a #1');
});

test('a buffer or a stream is kept, so that it seeks and plays again', async () => {
  const bytes = await bytesOf();
  for (const source of [bytes, Readable.from([bytes.subarray(0, 999), bytes.subarray(999)])]) {
    for (const from of [2, 1]) assert.equal(frameNumber(await frameAt(await open(source), from)), from * 25);
  }
});

test('an MP4 with its index at the end opens from a stream that is slow to arrive', async () => {
  const bytes = await bytesOf();
  const stream = new PassThrough();
  stream.write(bytes.subarray(0, 40_000));
  setTimeout(() => stream.end(bytes.subarray(40_000)), 900);
  assert.equal((await framesOf(await open(stream))).length, 100);
});

test('a stream plays while it is still coming, and loops once it has ended', async () => {
  const bytes = await bytesOf('a.ts');
  const stream = new PassThrough();
  stream.write(bytes.subarray(0, bytes.length * 0.7));
  const film = await open(stream);
  assert.equal(film.seekable, false);
  const numbers = [];
  for await (const frame of decode(film)) {
    if (numbers.push(frameNumber(frame)) === 10) stream.end(bytes.subarray(bytes.length * 0.7));
  }
  assert.deepEqual(numbers, range(0, 100));
  await until(() => film.seekable);
  assert.equal(frameNumber(await frameAt(await open(stream), 3)), 75);
});

test('a stream that is joined long before a key frame opens', async () => {
  const bytes = readFileSync(await countingClip({ name: 'a.ts', seconds: 8, encode: [...LOSSLESS, '-g', '50'] }));
  const stream = new PassThrough();
  stream.write(bytes.subarray(188 * 100, bytes.length * 0.95));
  const frame = await frameAt(await open(stream));
  assert.deepEqual([frame.width, frameNumber(frame)], [160, 50]);
});

test('a stream over the budget plays once, and then says why it cannot again', async () => {
  const encode = ['-pix_fmt', 'yuv420p'];
  const bytes = readFileSync(await countingClip({ name: 'a.y4m', width: 640, height: 360, seconds: 3, encode }));
  const stream = Readable.from(range(0, bytes.length, 65_536).map((at) => bytes.subarray(at, at + 65_536)));
  const numbers = [];
  for await (const frame of decode(await open(stream, { keepBytes: 1 }))) numbers.push(frameNumber(frame));
  assert.deepEqual(numbers, range(0, 75));
  await refuses(open(stream), 'too-large', /^stream: too long to keep/);
});

test('a named pipe plays', needs('mkfifo'), async () => {
  const path = join(scratchFolder(), 'pipe');
  execFileSync('mkfifo', [path]);
  const [film] = await Promise.all([open(path), writeFile(path, await bytesOf('a.ts'))]);
  assert.equal((await framesOf(film)).length, 100);
});

test('piped bytes cannot name files', async () => {
  const playlist = `#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n${await colourClip('red', 1, 'a.ts')}\n#EXT-X-ENDLIST\n`;
  for (const text of [playlist, 'ffconcat version 1.0\nfile film\n']) {
    await refuses(open(Buffer.from(text)), 'unsupported', /^buffer: it names other files/);
  }
});

test("a program's own frames are a film", async () => {
  const paint = (rgb: Uint8Array, time: number) => void rgb.fill(Math.round(time * 10));
  const source = { title: 'ramp', width: 4, height: 2, fps: 10, duration: 1, paint };
  assert.deepEqual(
    (await framesOf(await open(source), { from: 0.55 })).map(({ rgb }) => rgb[0]),
    [5, 6, 7, 8, 9],
  );
  await refuses(open({ ...source, fps: 0 }), 'invalid-data', /^ramp: .*fps/);
  await refuses(open({ ...source, width: 5000 }), 'too-large', /at most 640x360/);
  const broken = await open({ ...source, paint: () => Promise.reject(new Error('out of paint')) });
  await refuses(framesOf(broken), 'invalid-data', /^ramp: paint failed: out of paint/);
});
