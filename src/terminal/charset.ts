import { eastAsianWidthType } from 'get-east-asian-width';
import iconv from 'iconv-lite';
import { SECOND_CELL, textWidth } from './safe-text.ts';

/**
 * How a terminal reads the bytes of text. With `utf8-wide` it draws characters of ambiguous width in two cells, as
 * East Asian terminals do: Cyrillic, Greek, many accented letters, and lines and blocks.
 */
export type Charset = 'utf8' | 'utf8-wide' | 'cp437' | 'ascii';

const NOT_ASCII = /[^\0-\x7f]/gu;
const NOT_ASCII_WITH_MARKS = new RegExp(`([^\\0-\\x7f])([\\p{M}\\p{Cf}]*)(${SECOND_CELL}?)`, 'gu');

// Each group of characters, and what stands for them where they are missing.
const STAND_INS = new Map(
  Object.entries({
    "'": '‘’‚′',
    '"': '“”„«»',
    '-': '‐‑–—−─━╸╺·',
    '|': '│┃▌',
    '+': '┌┐└┘├┤┬┴┼╭╮╰╯',
    '#': '█▀▄▓▒░♪♫',
    '*': '•●',
    x: '×',
    '<': '←◀',
    '>': '→▶',
    '^': '↑',
    v: '↓',
    '!': '¡',
    ss: 'ß',
    ae: 'æ',
    AE: 'Æ',
    oe: 'œ',
    o: 'ø',
    O: 'Ø',
    l: 'ł',
    L: 'Ł',
  }).flatMap(([standIn, characters]) => [...characters].map((character) => [character, standIn] as const)),
);

let cp437: string | undefined;

function has(charset: Charset, character: string): boolean {
  // Byte 255, a no-break space, is left out: telnet would take it for a command.
  if (charset !== 'cp437') return false;
  cp437 ??= iconv.decode(Buffer.from(Array.from({ length: 127 }, (_, i) => 128 + i)), 'cp437');
  return cp437.includes(character);
}

function isAmbiguous(character: string): boolean {
  return eastAsianWidthType(character.codePointAt(0) ?? 0) === 'ambiguous' && textWidth(character) === 1;
}

function asciiFor(character: string): string {
  const bare = STAND_INS.get(character) ?? character.normalize('NFKD').replace(/[\p{M}\p{Cf}]/gu, '');
  return /^[ -~]*$/.test(bare) ? bare : '?';
}

/** The nearest text that the charset can hold. Its width may differ, so spell first and measure after. */
export function spell(text: string, charset: Charset): string {
  if (charset === 'utf8') return text;
  if (charset === 'utf8-wide') {
    return text
      .replaceAll(SECOND_CELL, '')
      .replace(NOT_ASCII_WITH_MARKS, (whole, base: string) => (isAmbiguous(base) ? whole + SECOND_CELL : whole));
  }
  return text
    .normalize('NFC')
    .replace(NOT_ASCII, (character) => (has(charset, character) ? character : asciiFor(character)));
}

/** The bytes for text, which may hold escape sequences. Byte 255 is never among them. */
export function encode(text: string, charset: Charset): Uint8Array {
  if (charset === 'cp437') return iconv.encode(spell(text, charset), 'cp437');
  if (charset !== 'utf8-wide') return Buffer.from(spell(text, charset));
  // A character that `spell` has not seen, such as a border's, was given only one cell.
  const fitted = (_: string, base: string, marks: string, second: string): string =>
    second || !isAmbiguous(base) ? base + marks : asciiFor(base);
  return Buffer.from(text.replace(NOT_ASCII_WITH_MARKS, fitted));
}
