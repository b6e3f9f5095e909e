import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { parseUser } from '../../src/terminal/user-name-options.ts';

const ROOMS = ['main', 'late'];

test('words name a room, a colour mode and a glyph set, in any order and letter case', () => {
  assert.deepEqual(parseUser('ASCII+ada++Late+256', ROOMS), {
    room: 'late',
    look: { colors: '256', glyphs: 'ascii' },
    unknown: ['ada'],
  });
  assert.deepEqual(parseUser('16+mono', ROOMS).look, { colors: 'mono' });
});

test('any login name works, and changes nothing that follows it', () => {
  const login = fc.oneof(fc.string({ unit: 'binary', maxLength: 12 }), fc.constantFrom('constructor', '__proto__'));
  const property = fc.property(login, (name) => {
    const { room, look } = parseUser(`${name}+late+16+spaces`, ROOMS);
    assert.deepEqual({ room, look }, { room: 'late', look: { colors: '16', glyphs: 'spaces' } });
  });
  fc.assert(property, { seed: 1 });
});
