import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { test } from 'node:test';
import { countingClip, generated, makeClip, scratchFolder } from '../../support/clips.ts';
import { fileOf, open, refuses } from '../viewing.ts';

test('what is not a file is refused by name', async () => {
  const folder = scratchFolder();
  symlinkSync('loop', join(folder, 'loop'));
  await refuses(open(join(folder, 'gone\x1b[2J.mp4')), 'not-found', /gone\[2J\.mp4: no such file$/);
  await refuses(open('nul\0byte'), 'not-found', /not a possible file name/);
  await refuses(open(join(folder, 'loop')), 'unreadable', /loop: a symbolic link/);
  await refuses(open(folder), 'unreadable', /a folder/);
  await refuses(open('/dev/zero'), 'unsupported', /a device/);
  await refuses(open('gopher://127.0.0.1/a'), 'unsupported', /a URL must be http, https/);
});

test('a file that holds no film says what it holds', async () => {
  await refuses(open(fileOf('a.mp4', '')), 'invalid-data', /a\.mp4: empty$/);
  await refuses(open(fileOf('a.mp4', Buffer.alloc(9999, 7))), 'invalid-data', /a\.mp4: damaged, or in no format/);
  await refuses(open(fileOf('Permission denied', Buffer.alloc(9999, 1))), 'invalid-data', /damaged/);
  await refuses(open(fileOf('a.txt', 'Dear diary,\n'.repeat(500))), 'unsupported', /a\.txt: text, not a film/);
  await refuses(open(fileOf('a.mp4', '<html>Not found</html>\n')), 'invalid-data', /a\.mp4: damaged/);
  await refuses(open(fileOf('a.srt', '1\n00:00:01,000 --> 00:00:02,000\nHello\n')), 'no-video', /only subtitles/);
  await refuses(open(fileOf('a.pls', '[playlist]\nFile1=a.mp4\n')), 'unsupported', /text, not a film/);
  await refuses(open(fileOf('a.m3u', 'a.mp4\n')), 'unsupported', /a list of films/);
  const sound = await makeClip('a.flac', generated('sine=d=0.2'));
  await refuses(open(sound), 'no-video', /a\.flac: no video stream, only sound/);
  const cover = await makeClip('a.png', [...generated('testsrc2'), '-frames:v', '1']);
  const song = await makeClip('a.mp3', ['-i', sound, '-i', cover, '-map', '0', '-map', '1']);
  await refuses(open(song), 'no-video', /a\.mp3: no video stream, only cover art/);
});

test('an MP4 that lost its index, and a codec that nothing decodes, are told apart', async () => {
  const mp4 = readFileSync(await countingClip());
  await refuses(open(fileOf('a.mp4', mp4.subarray(0, 20_000))), 'invalid-data', /no index/);
  const avi = readFileSync(await countingClip({ name: 'a.avi', seconds: 0.2, encode: ['-c:v', 'mpeg4'] }), 'latin1');
  await refuses(
    open(fileOf('a.avi', Buffer.from(avi.replaceAll('FMP4', 'QQQQ'), 'latin1'))),
    'unsupported',
    /no decoder/,
  );
});

test('a picture of too many pixels is refused from its header', async () => {
  const png = readFileSync(await makeClip('a.png', [...generated('testsrc2'), '-frames:v', '1']));
  for (const side of [12_000, 60_000]) {
    png.writeUInt32BE(side, 16);
    png.writeUInt32BE(side, 20);
    await refuses(open(fileOf('a.png', png)), 'too-large', /134 megapixels/);
  }
});

test('a stream that is empty or breaks is refused', async () => {
  await refuses(open(Readable.from([])), 'invalid-data', /^stream: empty/);
  const broken = new Readable({ read: () => broken.destroy(new Error('the tape snapped')) });
  await refuses(open(broken), 'unreadable', /^stream: the tape snapped/);
});
