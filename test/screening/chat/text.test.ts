import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { cleanText, likenesses, nameProblem } from '../../../src/screening/chat/text.ts';

const RUNS = { seed: 14, numRuns: 2000 };
const AWKWARD = [
  ...'ae \t\n\x1b\x9b\u0301\u0489\u0e49\u200b\u200d\u200f\u202e\u2066\u2800\u3164\ufdd0\ufe0f\u{e0041}😂',
];
const anyText = fc.string({ unit: fc.oneof(fc.constantFrom(...AWKWARD), fc.string({ unit: 'binary', maxLength: 1 })) });
const alike = (a: string, b: string) => likenesses(cleanText(a)).some((it) => likenesses(cleanText(b)).includes(it));

test('clean text has no control, direction mark, unseen letter, tower of marks or run of blanks', () => {
  const property = fc.property(anyText, (typed) => {
    const text = cleanText(typed);
    assert.doesNotMatch(text, /[\p{Cc}\p{Cs}\p{Bidi_Control}\p{Noncharacter_Code_Point}\u200b\u2800\u3164]/u);
    assert.doesNotMatch(text, /[\p{M}\p{Cf}]{4}|\p{sc=Inherited}{3}|(^| )\p{M}|\s\s|^\s|\s$/u);
  });
  fc.assert(property, RUNS);
});

test('loose Hangul vowels make no tower', () => {
  assert.equal(cleanText(`a${'\u1161'.repeat(50)}`).length, 4);
});

test('ordinary writing is left as it is', () => {
  const lines = ['<b>hi</b> & {red-fg}', 'Tiếng Việt', 'नमस्ते ज़िंदगी', 'น้ำ ที่', 'می\u200cخواهم', '映画だ 😂', 'שָׁלוֹם'];
  for (const line of lines) assert.equal(cleanText(line), line.normalize('NFC'));
});

test('names look alike across case, scripts, accents, widths and punctuation', () => {
  const pairs =
    'Ann ann|Ann Аnn|Ann Ａｎｎ|Ann A.n_n|Ann Ánn|Ann ᴀɴɴ|Ann 𝐀𝐧𝐧|Ann An\u200dn|Ann Annˌ|Ian lan|Ian 1an|ian IAN|Tom Torn|Bob B0b|Eva Eνa|Вася ВАСЯ';
  for (const [a, b] of pairs.split('|').map((pair) => pair.split(' '))) assert.ok(alike(a, b), `${a} and ${b}`);
  for (const [a, b] of [
    ['Ann', 'Anna'],
    ['राम', 'रमा'],
    ['太郎', '次郎'],
    ['Ben', 'Ben2'],
  ])
    assert.ok(!alike(a, b), a);
});

test('nobody may pass for the booth, or have a name that could end a line’s label', () => {
  for (const name of [
    'booth',
    'The Booth',
    'B00TH',
    'Воoth',
    'b.o.o.t.h',
    'ʙᴏᴏᴛʜ',
    'Adm1n',
    'HOST',
    'Matinée',
    'The Host',
    'room_admin',
  ]) {
    assert.match(nameProblem(name) ?? '', /kept for the booth/, name);
  }
  for (const name of ['', '...', 'Ann: hi', 'Annː hi', 'Annꓽ hi', '<b>', 'x'.repeat(17)])
    assert.ok(nameProblem(name), name);
  for (const name of ["O'Neil", 'Ghost', 'Anne-Marie 2', '太郎', 'राम', 'दुःख', 'ルーシー', 'Zoë'])
    assert.equal(nameProblem(name), undefined);
});
