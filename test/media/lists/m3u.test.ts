import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { parseM3u, readM3u } from '../../../src/media/lists/m3u.ts';
import { jumble, SEEDED } from '../arbitrary.ts';
import { folderOf } from '../viewing.ts';

test('any list gives entries of one line', () => {
  const property = fc.property(jumble('#EXTM3U', '#EXTINF:', '-1', ',', '"', ' ', 'a.mp4', '#'), (text) => {
    for (const { location, title = 'none' } of parseM3u(text)) assert.match(`${location}${title}`, /^[^\n]{2,}$/);
  });
  fc.assert(property, SEEDED);
});

test('the files on disk settle a legacy encoding, and a guess is told', async () => {
  const read = (list: Buffer, files = {}) => readM3u(join(folderOf({ 'a.m3u': list, ...files }), 'a.m3u'));
  for (const [name, encoding] of Object.entries({ 'Peč.mp4': 'cp1250', 'Dağ.mp4': 'cp857', 'Я.mp4': 'koi8-r' })) {
    const list = await read(iconv.encode(name, encoding), { [name]: '' });
    assert.deepEqual([list?.entries[0]?.location, list?.warning], [name, undefined]);
  }
  assert.match(`${(await read(iconv.encode('Peč.mp4', 'cp1250')))?.warning}`, /a\.m3u: read as .* guess.*UTF-8/);
  const stated = await read(iconv.encode('#EXTENC: cp1250\nPeč.mp4', 'cp1250'));
  assert.deepEqual([stated?.entries[0]?.location, stated?.warning], ['Peč.mp4', undefined]);
});

test('colour codes and a NUL do not turn a title into a path', async () => {
  const list = await readM3u(join(folderOf({ 'a.m3u': '\x1b[32m#EXTINF:4,O\0ne\x1b[0m\na.mp4\n' }), 'a.m3u'));
  assert.deepEqual(list?.entries, [{ location: 'a.mp4', title: 'One' }]);
});
