import assert from 'node:assert/strict';
import { readFileSync, symlinkSync } from 'node:fs';
import { join, relative } from 'node:path';
import { test } from 'node:test';
import { type ListOptions, listSources } from '../../../src/media/lists/list-sources.ts';
import { colourClip, ffmpeg } from '../../support/clips.ts';
import { folderOf } from '../viewing.ts';

const film = readFileSync(await colourClip('red'));
const tree = (...names: string[]) => folderOf(Object.fromEntries(names.map((name) => [name, film])));

async function listed(folder: string, options: Partial<ListOptions> = {}) {
  const { items, errors } = await listSources([folder], { ffmpeg, ...options });
  return [...items.map(({ source }) => relative(folder, String(source))), ...errors.map(({ kind }) => kind)];
}

test('subfolders are entered when the folder holds no film, or always, or never', async () => {
  const episodes = ['Season 2/e2.mp4', 'Season 2/e10.mp4', 'Season 10/disc 1/e1.mkv'];
  const show = tree(...episodes, 'Season 2/Extras/a.mp4', 'poster.jpg', '#recycle/a.mp4', '.trash/a.mp4');
  assert.deepEqual(await listed(show), episodes);
  assert.deepEqual(await listed(show, { recursive: 'off' }), ['poster.jpg']);
  const mixed = tree('1.mp4', '2/a.mp4', '3.mp4');
  assert.deepEqual(await listed(mixed), ['1.mp4', '3.mp4']);
  assert.deepEqual(await listed(mixed, { recursive: 'on' }), ['1.mp4', '2/a.mp4', '3.mp4']);
});

test('artwork is passed over among films, and other pictures are not', async () => {
  const films = ['Show/0 Welcome.png', 'Show/Ep 2.mp4', 'Title (2008)/film.mp4'];
  const artwork = [
    ...['logo.png', 'Landscape.JPG', 'season01-poster.jpg', 'Season 02.jpg', 'fanart3.jpg', 'Show.jpg'],
    ...['Show/Ep 2.jpg', 'Show/ep 2.mp4.png', 'Show/Ep 2-thumb.jpg', 'Show/Ep 2.tbn', 'Show/clearart.png'],
    ...['Title (2008)/Title (2008).jpg', 'Title (2008)/film.poster.webp', 'extrafanart/1.jpg', 'a.trickplay/0.jpg'],
  ];
  assert.deepEqual(await listed(tree(...films, ...artwork, 'Show/Ep 3.mp4.part')), films);
});

test('a folder of pictures alone is a slide show', async () => {
  const slides = ['landscape.jpg', 'logo.png', 'portrait.jpg'];
  assert.deepEqual(await listed(tree(...slides, 'folder.jpg')), slides);
});

test('links are followed, but into no folder twice and never upwards', async () => {
  const root = tree('films/a/1.mp4', 'films/b/2.mp4', 'elsewhere/3.mp4', 'private/4.mp4');
  const links = { 'a/self': '.', 'a/up': '..', 'a/out': '../..', c: 'b', d: '../elsewhere', e: 'e', f: 'gone' };
  for (const [name, target] of Object.entries(links)) symlinkSync(target, join(root, 'films', name));
  symlinkSync('../films', join(root, 'elsewhere/back'));
  assert.deepEqual(await listed(join(root, 'films'), { recursive: 'on' }), ['a/1.mp4', 'b/2.mp4', 'd/3.mp4']);
});

test('a caller may forbid a subfolder', async () => {
  const permit = async (path: string) => assert.ok(!path.endsWith('b'));
  assert.deepEqual(await listed(tree('a/1.mp4', 'b/2.mp4'), { permit }), ['a/1.mp4', 'unreadable']);
});

test('films in a common container need no ffmpeg, whatever their names', async () => {
  assert.deepEqual(await listed(tree('1', '2.ts', '3.video'), { ffmpeg: undefined }), ['1', '2.ts', '3.video']);
});
