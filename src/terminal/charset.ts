import iconv from 'iconv-lite';

/** How a terminal reads the bytes of text. */
export type Charset = 'utf8' | 'cp437' | 'ascii';

const NOT_ASCII = /[^\0-\x7f]/gu;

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

/** The nearest text that the charset can hold. Its width may differ, so spell first and measure after. */
export function spell(text: string, charset: Charset): string {
  if (charset === 'utf8') return text;
  return text.normalize('NFC').replace(NOT_ASCII, (character) => {
    if (has(charset, character)) return character;
    const bare = STAND_INS.get(character) ?? character.normalize('NFKD').replace(/[\p{M}\p{Cf}]/gu, '');
    return /^[ -~]*$/.test(bare) ? bare : '?';
  });
}

/** The bytes for text, which may hold escape sequences. Byte 255 is never among them. */
export function encode(text: string, charset: Charset): Uint8Array {
  const spelt = spell(text, charset);
  return charset === 'cp437' ? iconv.encode(spelt, 'cp437') : Buffer.from(spelt);
}
