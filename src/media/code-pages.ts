import { createRequire } from 'node:module';
import { ALPHABETS, type Alphabet } from './alphabets.ts';

/** One way to read bytes that are not Unicode. */
export interface Reading {
  readonly encoding: string;
  /** How unlikely the text is, in nats: each 1 more makes it e times less likely. */
  readonly cost: number;
  /** It is written almost wholly in the letters of one language. */
  readonly fits: boolean;
  /** A sample of the text, by which two encodings are known to agree. */
  readonly sample: string;
}

// Loaded on first use: most text is UTF-8, and its tables would slow every start.
const require = createRequire(import.meta.url);
export const iconv = (): typeof import('iconv-lite') => require('iconv-lite');

const SAMPLE_BYTES = 4096;
/** A reading is no guess when every other text costs this much more, which makes it some 400 times less likely. */
const CLEAR_MARGIN = 6;
const MAX_ODD_SHARE = 0.08;

const COST = {
  otherLanguage: 12,
  rarerEncoding: 3,
  commonWord: -2,
  punctuation: 3.5,
  repeatedPunctuation: 0.5,
  everydayLetter: 8.5,
  foreign: 12,
  invalid: 25,
  misplaced: 7,
  capital: 1,
  accentAfterAccent: 1.5,
  latinWord: 1.5,
};
// A file in another script has Latin words too, in its tags, styles and names, so only the first few count against it.
const MAX_LATIN_WORDS = 4;

const PUNCTUATION = /[\u00a0‘’“”„«»…–—¿¡°ºª€£·№♪،؛؟\u200e\u200f\u3000-\u301f・！（），．：；？～]/;
const INVALID = /[\x80-\x9f\ufffd\p{Co}]/u;
const MISPLACED = new RegExp(
  [
    // A capital within a word, or a small letter after capitals.
    /\p{Ll}(?![A-Z])\p{Lu}|(?![a-z])\p{Ll}[A-Z]|\p{Lu}{2}(?![a-zß])\p{Ll}/u,
    // A word in two alphabets.
    /[A-Za-z][\u0370-\u0e7f]|[\u0370-\u052f\u05d0-\u05ea\u0621-\u064a][A-Za-z]|[a-z][\u3040-\ud7af][a-z]/u,
    // The two Greek code pages differ in Ά, which is the apostrophe of the other.
    /(?<!\p{L})’[Α-ώ]/u,
    // A sign within a word.
    /\p{L}[\u00a1-\u00ac\u00ae-\u00b3\u00b9-\u00bf“”„€№]\p{L}/u,
    // A mark with no letter to sit on, or a letter that only ends words with another after it.
    /(?<![\p{L}\p{M}])\p{M}|[ςךםןףץة]\p{L}|(?<!\p{L})[ьъыςךםןףץةะาำ]\p{L}|[เแโใไ](?![ก-ฮ])/u,
  ]
    .map(({ source }) => source)
    .join('|'),
  'gu',
);

const count = (text: string, pattern: RegExp): number => text.match(pattern)?.length ?? 0;

function tally(items: Iterable<string>): Map<string, number> {
  const counts = new Map<string, number>();
  for (const item of items) counts.set(item, (counts.get(item) ?? 0) + 1);
  return counts;
}

/** The first lines that go beyond ASCII, and then each that brings a new byte, on which two code pages may differ. */
function sampleOf(bytes: Buffer): Buffer {
  const seen = new Set<string>();
  let sample = '';
  for (const line of new Set(bytes.toString('latin1').match(/[^\r\n]{1,1000}/g))) {
    const before = seen.size;
    const high = line.match(/[\x80-\xff]/g) ?? [];
    for (const byte of high) seen.add(byte);
    if (seen.size > before || (high.length > 0 && sample.length < SAMPLE_BYTES)) sample += `${line}\n`;
  }
  return Buffer.from(sample, 'latin1');
}

/** By Zipf's law, a letter's share falls with its rank. */
function characterCost(character: string, { letters, everyday, encodings }: Alphabet): number {
  const rank = Math.max(letters.indexOf(character), letters.indexOf(character.toLowerCase()));
  if (rank >= 0 && everyday) return Math.log(6 * (rank + 5));
  if (rank >= 0) return Math.log(letters.length / 3.2 + 1) + (3.5 * rank) / Math.max(letters.length, 10);
  if (PUNCTUATION.test(character)) return COST.punctuation;
  if (INVALID.test(character)) return COST.invalid;
  if (!everyday) return COST.foreign;
  const code = Number.parseInt(iconv().encode(character, `${encodings[0]}`).toString('hex'), 16);
  // GBK and Windows' Korean page keep their rare letters among the everyday ones, under lower second bytes.
  const isExtension = everyday[0] === 0xb0a1 && code % 256 < 0xa1;
  return code >= everyday[0] && code <= everyday[1] && !isExtension ? COST.everydayLetter : COST.foreign + 2;
}

/** The reading in one encoding, as the language that suits it best. */
function readAs(encoding: string, bytes: Buffer, language: string | undefined): Reading {
  const sample = iconv().decode(bytes, encoding).normalize();
  const wide = sample.match(/[^\0-\x7f]/gu) ?? [];
  const characters = tally(wide);
  const words = tally(sample.toLowerCase().match(/\p{L}+/gu) ?? []);
  const misplaced = count(sample, MISPLACED);
  const contractions = Math.log2(1 + count(sample, /[a-z]’(?:s|t|m|d|ll|re|ve)(?!\p{L})/giu));
  const shape =
    2 * COST.commonWord * contractions +
    COST.misplaced * misplaced +
    COST.capital * count(sample, /(?<!\p{Lu})\p{Lu}+/gu);
  const asLatin = COST.accentAfterAccent * count(sample, /[^\0-\x7f\P{L}](?=[^\0-\x7f\P{L}])/gu);
  const asOther = COST.latinWord * Math.min(MAX_LATIN_WORDS, count(sample, /[a-z]{2,}/g));

  const readings = ALPHABETS.filter(({ encodings }) => encodings.includes(encoding)).map((alphabet): Reading => {
    let cost = shape + (/^\p{Script=Latin}/u.test(alphabet.letters) ? asLatin : asOther);
    let odd = misplaced;
    if (alphabet.encodings[0] !== encoding) cost += COST.rarerEncoding;
    if (language !== undefined && !alphabet.languages.includes(language)) cost += COST.otherLanguage;
    for (const word of alphabet.words) cost += COST.commonWord * Math.log2(1 + (words.get(word) ?? 0));
    for (const [character, times] of characters) {
      const each = characterCost(character, alphabet);
      // A text that has one curly quote has many, and they must not pass for the letters of another code page.
      cost += each + (times - 1) * (PUNCTUATION.test(character) ? COST.repeatedPunctuation : each);
      if (each >= COST.foreign) odd += times;
    }
    return { encoding, cost, fits: odd <= MAX_ODD_SHARE * wide.length, sample };
  });
  return readings.reduce((best, reading) => (reading.cost < best.cost ? reading : best));
}

/** The bytes in every known code page, the likeliest first. `language` is the one that the text is said to be in. */
export function rankReadings(bytes: Buffer, language?: string): Reading[] {
  const sample = sampleOf(bytes);
  const encodings = new Set(ALPHABETS.flatMap((alphabet) => alphabet.encodings));
  const readings = [...encodings].map((encoding) => readAs(encoding, sample, language?.split('-')[0]));
  return readings.sort((a, b) => a.cost - b.cost);
}

/** Whether the first of these readings leaves room for doubt. */
export function isGuess([best, ...others]: readonly Reading[]): boolean {
  return !best?.fits || others.some(({ cost, sample }) => sample !== best.sample && cost < best.cost + CLEAR_MARGIN);
}
