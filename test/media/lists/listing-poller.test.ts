import assert from 'node:assert/strict';
import { appendFileSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { test } from 'node:test';
import { MAX_ITEMS } from '../../../src/media/lists/list-sources.ts';
import { Library, POLL_MS } from '../../../src/media/lists/listing-poller.ts';
import { colourClip, ffmpeg } from '../../support/clips.ts';
import { folderOf, range } from '../viewing.ts';

const film = readFileSync(await colourClip('red'));
const { signal } = new AbortController();

/** A library whose clock moves only from poll to poll. */
async function libraryOf(files: Record<string, string | Uint8Array>, ...sources: string[]) {
  const root = folderOf(files);
  const path = (name: string) => join(root, name);
  let nowMs = 0;
  const library = new Library(sources.map(path), { ffmpeg }, () => nowMs);
  let { items, errors } = await library.list(signal);
  const after = async (seconds: number) => {
    for (const end = nowMs + 1000 * seconds; nowMs < end; ) {
      nowMs += POLL_MS;
      if (!(await library.poll())) continue;
      const listing = await library.list(signal);
      [items, errors] = [listing.items, [...errors, ...listing.errors]];
    }
    return items.map(({ source }) => relative(root, String(source)));
  };
  return { library, path, after, items, errors: () => errors.map(({ kind }) => kind) };
}

test('a film joins when its copy is complete, however long that stalls', async () => {
  const { path, after } = await libraryOf({ 'films/b/1.mp4': film }, 'films');
  mkdirSync(path('films/a'));
  writeFileSync(path('films/a/2.mp4'), film.subarray(0, 500));
  writeFileSync(path('films/a/2.jpg'), film);
  assert.deepEqual(await after(120), ['films/b/1.mp4']);
  appendFileSync(path('films/a/2.mp4'), film.subarray(500));
  assert.deepEqual(await after(4), ['films/a/2.mp4', 'films/b/1.mp4']);
  rmSync(path('films/b'), { recursive: true });
  assert.deepEqual(await after(2), ['films/a/2.mp4']);
});

test('a file that states no length joins when it has stopped growing', async () => {
  const { path, after } = await libraryOf({ 'films/a.mp4': film }, 'films');
  for (let part = 0; part < 5; part++) {
    appendFileSync(path('films/b.mpg'), 'more');
    assert.deepEqual(await after(2), ['films/a.mp4']);
  }
  assert.deepEqual(await after(6), ['films/a.mp4', 'films/b.mpg']);
});

test('a film that is being written over is not opened, and its completion is noticed', async () => {
  const { library, path, after } = await libraryOf({ 'films/a.mp4': film }, 'films');
  await library.checkComplete(path('films/a.mp4'));
  writeFileSync(path('films/a.mp4'), film.subarray(0, 500));
  await assert.rejects(library.checkComplete(path('films/a.mp4')), /a\.mp4: it is still being copied/);
  assert.deepEqual(await after(30), ['films/a.mp4']);
  appendFileSync(path('films/a.mp4'), film.subarray(500));
  await library.checkComplete(path('films/a.mp4'));
  assert.deepEqual([await library.poll(), await library.poll()], [true, false]);
});

test('a film that was cut off before the start is opened', async () => {
  const { library, path } = await libraryOf({ 'films/a.mp4': film.subarray(0, 500) }, 'films');
  await assert.doesNotReject(library.checkComplete(path('films/a.mp4')));
});

test('a folder may go missing and come back, and is reported once', async () => {
  const { path, after, errors } = await libraryOf({ 'films/a.mp4': film, 'other/b.mp4': film }, 'films', 'late');
  renameSync(path('films'), path('away'));
  assert.deepEqual(await after(10), []);
  renameSync(path('other'), path('late'));
  assert.deepEqual(await after(4), ['late/b.mp4']);
  renameSync(path('away'), path('films'));
  assert.deepEqual(await after(4), ['films/a.mp4', 'late/b.mp4']);
  assert.deepEqual(errors(), ['not-found', 'not-found']);
});

test('a list is read again when it has been edited, and when a film that it missed has come', async () => {
  const { path, after } = await libraryOf({ 'a.m3u': 'a.mp4\nb.mp4', 'a.mp4': film, 'c.mp4': film }, 'a.m3u');
  writeFileSync(path('b.mp4'), film);
  assert.deepEqual(await after(4), ['a.mp4', 'b.mp4']);
  writeFileSync(path('a.m3u'), 'c.mp4\na.mp4');
  assert.deepEqual(await after(8), ['c.mp4', 'a.mp4']);
});

test('a change anywhere among many folders is seen in time', async () => {
  const files = Object.fromEntries(range(0, 400).map((number) => [`films/${number}/a.mp4`, '']));
  const { path, after } = await libraryOf(files, 'films');
  for (const number of [300, 301, 302]) writeFileSync(path(`films/${number}/b.mp4`), film);
  assert.equal((await after(8)).length, 403);
});

test('a list at its limit is whole, and its films are looked for only when their turn comes', async () => {
  const list = range(0, MAX_ITEMS).map((number) => `FILMS\\${number}.mp4`);
  const { items, errors, path } = await libraryOf({ 'a.m3u': list.join('\n'), 'films/7.mp4': film }, 'a.m3u');
  assert.deepEqual([items.length, errors()], [MAX_ITEMS, []]);
  assert.deepEqual([await items[6].find?.(), await items[7].find?.()], [undefined, path('films/7.mp4')]);
});
