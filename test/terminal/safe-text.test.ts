import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { eastAsianWidth } from 'get-east-asian-width';
import { encode, spell } from '../../src/terminal/charset.ts';
import { safeText, shorten, steadyText, textWidth } from '../../src/terminal/safe-text.ts';
import { wrap } from '../../src/terminal/word-wrap.ts';
import { Screen } from '../support/screen.ts';

const RUNS = { seed: 1, numRuns: 500 };
const anyText = fc.oneof(fc.string({ unit: 'binary' }), fc.string({ unit: 'grapheme' }));
const prose = fc
  .array(fc.constantFrom(' ', ' ', 'a', 'word', 'é', 'e\u0301', '日本', 'です', '。', '「', '」', 'مرحبا', '🎬'), {
    maxLength: 40,
  })
  .map((pieces) => pieces.join(''));

test('safe text holds nothing that a terminal obeys', () => {
  assert.equal(safeText('a\x1b[2Jb\x9b\u202e\r\nc'), 'a[2Jb c');
  fc.assert(
    fc.property(anyText, (text) => !/[\0-\x1f\x7f-\x9f]/.test(safeText(text))),
    RUNS,
  );
});

test('text is as wide as a terminal makes it', async () => {
  const texts = [
    '© Ça va ♪',
    'e\u0301',
    '日本語',
    'ｶﾞｷﾞ',
    '한국어'.normalize('NFD'),
    'नमस्ते दुनिया',
    'สวัสดี',
    'مَرحبا',
    '❤\ufe0f',
    'co\u00adop',
  ];
  for (const text of texts.map(steadyText)) {
    const screen = new Screen();
    await screen.write(text);
    assert.equal(textWidth(text), screen.terminal.buffer.active.cursorX, text);
  }
});

test('a compound emoji is taken apart, but the joiners of a script stay', () => {
  assert.equal(steadyText('👩🏽\u200d🚀'), '👩🚀');
  assert.equal(textWidth('👩🚀'), 4);
  assert.equal(steadyText('ශ්\u200dරී'), 'ශ්\u200dරී');
});

test('shortened text fits, and shows that it was cut', () => {
  assert.equal(shorten('日本語の字幕', 8, '…'), '日本語…');
  assert.equal(shorten('Sintel', 6, '...'), 'Sintel');
  fc.assert(
    fc.property(prose, fc.nat(30), (text, cols) => textWidth(shorten(text, cols, '...')) <= cols),
    RUNS,
  );
});

test('wrapping makes lines of about equal width', () => {
  assert.deepEqual(wrap('You have your robotics, and I just want to be awesome in space.', 56), [
    'You have your robotics, and I',
    'just want to be awesome in space.',
  ]);
});

test('Japanese breaks between characters, but not before its full stop', () => {
  assert.deepEqual(wrap('すべて安全だ。完全に', 12), ['すべて安全', 'だ。完全に']);
});

test('wrapped lines fit, and lose nothing', () => {
  const property = fc.property(prose, fc.integer({ min: 2, max: 40 }), (text, cols) => {
    const lines = wrap(text, cols);
    for (const line of lines) assert.ok(textWidth(line) <= cols, line);
    assert.equal(lines.join('').replaceAll(' ', ''), text.replaceAll(' ', ''));
  });
  fc.assert(property, RUNS);
});

test('any text wraps at any width', () => {
  const property = fc.property(anyText, fc.integer({ min: -1, max: 8 }), (text, cols) =>
    wrap(safeText(text), cols).every((line) => textWidth(line) <= cols),
  );
  fc.assert(property, RUNS);
});

test('text is spelt with what the charset has', () => {
  assert.equal(spell('“Ça va…” — Straße 日', 'ascii'), '"Ca va..." - Strasse ?');
  assert.deepEqual([...encode('é\u00a0▀ő', 'cp437')], [0x82, 0x20, 0xdf, 0x6f]);
});

test('no charset yields byte 255 or a control, and ASCII stays within seven bits', () => {
  const property = fc.property(anyText, fc.constantFrom('utf8', 'cp437', 'ascii'), (text, charset) =>
    encode(safeText(text), charset).every((byte) => byte >= 0x20 && byte < (charset === 'ascii' ? 0x7f : 0xff)),
  );
  fc.assert(property, RUNS);
});

test('where ambiguous letters are wide, text measures true after any cut or wrap, and loses nothing', () => {
  const drawnCols = (text: string) =>
    [...Buffer.from(encode(text, 'utf8-wide')).toString().replace(/\p{M}/gu, '')].reduce(
      (cols, character) => cols + eastAsianWidth(character.codePointAt(0) ?? 0, { ambiguousAsWide: true }),
      0,
    );
  const words = fc.array(fc.constantFrom(' ', 'Привет', 'Ελληνικά', 'и\u0301', 'é', 'word', '日本', '…'), {
    maxLength: 20,
  });
  const property = fc.property(words, fc.integer({ min: 2, max: 30 }), (list, cols) => {
    const text = spell(spell(list.join(''), 'utf8-wide'), 'utf8-wide');
    const lines = wrap(text, cols);
    for (const line of [...lines, shorten(text, cols, '...')])
      assert.ok(drawnCols(line) === textWidth(line) && drawnCols(line) <= cols, line);
    const sent = lines.map((line) => Buffer.from(encode(line, 'utf8-wide'))).join('');
    assert.equal(sent.replaceAll(' ', ''), list.join('').replaceAll(' ', ''));
  });
  fc.assert(property, RUNS);
  assert.equal(Buffer.from(encode('┌─┐', 'utf8-wide')).toString(), '+-+');
});
