import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { test } from 'node:test';
import iconv from 'iconv-lite';
import { type ListOptions, listSources, MAX_ITEMS, MAX_NESTING } from '../../../src/media/lists/list-sources.ts';
import { MAX_LIST_BYTES } from '../../../src/media/lists/m3u.ts';
import { colourClip, ffmpeg } from '../../support/clips.ts';
import { files, serveHttp } from '../servers.ts';
import { folderOf, range } from '../viewing.ts';

const film = readFileSync(await colourClip('red'));

async function listed(folder: string, name: string, options: Partial<ListOptions> = {}) {
  const { items, errors } = await listSources([join(folder, name)], { ffmpeg, ...options });
  return {
    names: items.map(({ source, title }) => relative(folder, String(source)) + (title ? ` = ${title}` : '')),
    errors: errors.map(({ kind, message }) => `${kind} ${message.replaceAll(`${folder}/`, '')}`),
  };
}

test('a folder gives its films in natural order, and nothing else', async () => {
  const films = ['Part 1.mp4', 'part 2.MKV', 'part 3', 'Part 10.mp4'];
  const others = { 'notes.txt': 'Hello', 'Part 1.srt': '1', 'data.bin': Buffer.alloc(999, 1), 'a.m3u': 'part 3' };
  const ignored = ['._Part 1.mp4', 'poster.jpg', 'extras/a.mp4'];
  const folder = folderOf({ ...Object.fromEntries([...films, ...ignored].map((name) => [name, film])), ...others });
  assert.deepEqual(await listed(folder, '.'), { names: films, errors: [] });
  assert.deepEqual((await listed(folderOf({ 'a/notes.txt': 'Hi' }), 'a')).errors, [
    'no-video a: a folder with no films or pictures in it',
  ]);
});

test('a list gives titles, finds paths as other systems spell them, and reports what is missing', async () => {
  const list =
    '#EXTM3U\n#EXTINF:-1 group="a,b",Café, at last\nFILMS\\café.mp4\n\ngone.mp4\n"films/b%20c.mp4"\nmore/list.txt\n';
  const saved = [
    list,
    `\ufeff${list.replaceAll('\n', '\r\n')}`,
    iconv.encode(list, 'utf-16'),
    iconv.encode(list, 'cp1252'),
  ];
  for (const content of saved) {
    const folder = folderOf({
      'a.m3u': content,
      'films/café.mp4': film,
      'films/b c.mp4': film,
      'more/list.txt': '#EXTM3U\n../films',
    });
    assert.deepEqual(await listed(folder, 'a.m3u'), {
      names: ['films/café.mp4 = Café, at last', 'films/b c.mp4', 'films/b c.mp4', 'films/café.mp4'],
      errors: ['not-found gone.mp4: no such file'],
    });
  }
});

test('a list on a server names films beside it', async (t) => {
  const { url } = await serveHttp(
    t,
    files(folderOf({ 'lists/a': '#EXTM3U\n#EXTINF:1,One\n../1.mp4\nb.m3u', 'lists/b.m3u': '2.mp4' })),
  );
  assert.deepEqual(await listSources([`${url}/lists/a`], { ffmpeg }), {
    items: [{ source: `${url}/1.mp4`, title: 'One' }, { source: `${url}/lists/2.mp4` }],
    errors: [],
  });
});

test('lists that are circular, too deep, too long or empty are refused', async () => {
  const folder = folderOf({
    ...Object.fromEntries(range(0, MAX_NESTING + 1).map((depth) => [`${depth}.m3u`, `${depth + 1}.m3u`])),
    'circle.m3u': 'a.mp4\ncircle.m3u',
    'long.m3u': 'a.mp4\n'.repeat(MAX_ITEMS + 1),
    'large.m3u': '#'.repeat(MAX_LIST_BYTES + 1),
    'empty.m3u': '#EXTM3U\n',
    'a.mp4': film,
  });
  assert.deepEqual(await listed(folder, 'circle.m3u'), {
    names: ['a.mp4'],
    errors: ['invalid-data circle.m3u: a list that includes itself'],
  });
  assert.match(String((await listed(folder, '0.m3u')).errors), /^too-large 8\.m3u: lists nest over 8 deep/);
  assert.match(String((await listed(folder, 'long.m3u')).errors), /^too-large .* over 20000 items/);
  assert.match(String((await listed(folder, 'large.m3u')).errors), /^too-large .* 4 MiB/);
  assert.match(String((await listed(folder, 'empty.m3u')).errors), /^no-video .* nothing in it/);
});

test('a caller may forbid a source, however it is reached', async () => {
  const folder = folderOf({
    'a.m3u': 'films\nprivate.mp4',
    'films/a.mp4': film,
    'films/private.mp4': film,
    'private.mp4': film,
  });
  const permit = async (source: string) => assert.ok(!source.endsWith('private.mp4'), 'forbidden');
  assert.deepEqual(await listed(folder, 'a.m3u', { permit }), {
    names: ['films/a.mp4'],
    errors: ['unreadable films/private.mp4: forbidden', 'unreadable private.mp4: forbidden'],
  });
});
