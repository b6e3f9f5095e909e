import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { parseM3u } from '../../../src/media/lists/m3u.ts';
import { jumble, SEEDED } from '../arbitrary.ts';

test('any list gives entries of one line', () => {
  const property = fc.property(jumble('#EXTM3U', '#EXTINF:', '-1', ',', '"', ' ', 'a.mp4', '#'), (text) => {
    for (const { location, title = 'none' } of parseM3u(text)) assert.match(`${location}${title}`, /^[^\n]{2,}$/);
  });
  fc.assert(property, SEEDED);
});
