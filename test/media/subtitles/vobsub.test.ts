import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import type { Film } from '../../../src/media/film.ts';
import { missingSubtitles } from '../../../src/server/room-config.ts';
import { colourAt, generated, makeClip } from '../../support/clips.ts';
import { folderOf, frameAt, framesOf, open, refuses } from '../viewing.ts';

const SECTOR_BYTES = 2048;
const hex = (value: number, digits: number) => value.toString(16).padStart(digits, '0');

/** A sector of a DVD stream that shows a white bar of 40x10 at `x`,70 for two seconds. */
function sector(stream: number, x: number): Buffer {
  const show = `0000 0030 01 03 0010 04 00f0 05 ${hex(x, 3)}${hex(x + 39, 3)} 04604f 06 0004 000e ff`;
  const picture = `0036 0018 ${'0001'.repeat(10)} ${show} 00b0 0030 02 ff`;
  const packet = `000001ba 4400040004010189c3f8 000001bd 003f 8180 05 2100010001 ${hex(0x20 + stream, 2)} ${picture}`;
  const bytes = Buffer.from(`${packet} 000001be 07a7`.replaceAll(' ', ''), 'hex');
  return Buffer.concat([bytes, Buffer.alloc(SECTOR_BYTES - bytes.length, 0xff)]);
}

const cue = (second: string, n: number) => `timestamp: 00:00:${second}:000, filepos: ${hex(n * SECTOR_BYTES, 9)}`;
// English is on the left, from 3 s and from 14 s. German is on the right, from 1 s and from 13 s. French has no cues.
// Both go on past the film's end, because ffmpeg 4.0 stops reading when either runs out.
const PICTURES = Buffer.concat([...Array(3).fill(sector(0, 20)), ...Array(3).fill(sector(2, 100))]);
const INDEX = [
  '# VobSub index file, v7 (do not modify this line!)',
  'size: 160x90',
  `palette: 000000${', ffffff'.repeat(15)}`,
  ...['id: en, index: 0', cue('03', 0), cue('14', 1), cue('30', 2), 'id: fr, index: 1'],
  ...['id: de, index: 2', cue('01', 3), cue('13', 4), cue('30', 5), ''],
].join('\r\n');

const black = async (name: string) =>
  readFileSync(await makeClip(name, [...generated('color=black:s=160x90:r=5:d=18'), '-c:v', 'libx264', '-g', '5']));
const mp4 = await black('a.mp4');

function barsIn(frame: Parameters<typeof colourAt>[0]): string {
  return [0.25, 0.75].map((x) => (Number(colourAt(frame, x, 0.83)[0]) > 200 ? '#' : '-')).join('');
}

async function barsAt(film: Film, ...times: number[]): Promise<string> {
  const bars = [];
  for (const time of times) bars.push(barsIn(await frameAt(film, time)));
  return bars.join(' ');
}

test('VobSub beside a film is burned in, from the start and after a seek, whatever its first timestamp', async () => {
  for (const [name, bytes] of Object.entries({ 'film.mp4': mp4, 'film.ts': await black('a.ts') })) {
    const path = join(folderOf({ [name]: bytes, 'film.idx': INDEX, 'Film.SUB': PICTURES }), name);
    const film = await open(path, { burnSubtitles: true });
    assert.deepEqual([film.bitmapSubtitles, film.subtitles, film.warnings], [['en', 'de'], [], []]);
    const frames = await framesOf(film);
    const lit = frames.filter((frame, n) => n % 5 === 2 && barsIn(frame) === '#-').map(({ time }) => Math.floor(time));
    assert.deepEqual([frames.length, lit], [90, [3, 4, 14, 15]], name);
    assert.equal(await barsAt(film, 4, 12, 15.6, 17), '#- -- #- --', name);
    assert.equal(await barsAt(await open(path, { burnSubtitles: true, subtitles: 'de' }), 4, 14), '-- -#', name);
  }
});

test('either half of a pair may be named, and a half alone says what it lacks', async () => {
  const folder = folderOf({ 'film.mp4': mp4, 'x.idx': INDEX, 'x.sub': PICTURES, 'y.idx': INDEX, 'film.sub': PICTURES });
  const showing = (name: string) =>
    open(join(folder, 'film.mp4'), { subtitles: join(folder, name), burnSubtitles: true });
  assert.equal(await barsAt(await showing('x.idx'), 4), '#-');
  assert.equal(await barsAt(await showing('x.sub'), 4), '#-');
  await refuses(showing('y.idx'), 'not-found', /needs its \.sub file/);
  assert.match(String((await open(join(folder, 'film.mp4'))).warnings), /film\.sub: .* need their \.idx file/);
});

test('a bitmap track that is asked for but not burned in is named, with the flag that shows it', async () => {
  const folder = folderOf({ 'film.mp4': mp4, 'film.idx': INDEX, 'film.sub': PICTURES });
  const options = { subtitles: 'en' };
  const film = await open(join(folder, 'film.mp4'), options);
  assert.match(`${missingSubtitles(options, film)}`, /en \(bitmap\), de \(bitmap\).*--burn-subtitles/);
});
