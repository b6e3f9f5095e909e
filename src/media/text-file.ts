import { isUtf8 } from 'node:buffer';
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { asMediaError, MediaError } from './error.ts';

export interface DecodedText {
  /** With no byte-order mark, and `\n` for every kind of line end. */
  readonly text: string;
  /** In lower case: `utf-8`, `utf-16le`, `windows-1252`, `shift_jis`. */
  readonly encoding: string;
}

export interface TextFileOptions {
  readonly maxBytes: number;
  /** Used instead of a guess. A byte-order mark outranks it. */
  readonly encoding?: string | undefined;
}

// Loaded on first use: most text is UTF-8, and their tables would slow every start.
const require = createRequire(import.meta.url);
const iconv = (): typeof import('iconv-lite') => require('iconv-lite');
const chardet = (): typeof import('chardet') => require('chardet');

// UTF-32LE's mark begins with UTF-16LE's, so it comes first.
const BYTE_ORDER_MARKS = [
  ['efbbbf', 'utf-8'],
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
] as const;

// Files that a detector takes for an ISO set were nearly all written in its Windows superset.
const SUPERSETS: Record<string, string> = {
  'iso-8859-1': 'windows-1252',
  'iso-8859-8': 'windows-1255',
  'iso-8859-9': 'windows-1254',
  'euc-kr': 'cp949',
};
const SEQUENCE_OR_STRAY = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;
const SAMPLE_BYTES = 65_536;
const SNIFF_BYTES = 4096;

/** Checks the name of an encoding. Throws a `RangeError` that says what is valid. */
export function parseEncoding(name: string): string {
  const encoding = name.trim().toLowerCase();
  if (iconv().encodingExists(encoding) && !['hex', 'base64'].includes(encoding)) return encoding;
  throw new RangeError(`"${name}" is not an encoding; use one such as utf-8, windows-1252, windows-1251 or shift_jis`);
}

/** UTF-16 with no mark shows in the zero halves of its digits, spaces and line ends. */
function unmarkedUtf16(sample: Buffer): string | undefined {
  let even = 0;
  let odd = 0;
  for (let i = 0; i + 1 < sample.length; i += 2) {
    if (sample[i] === 0 && sample[i + 1] !== 0) even++;
    if (sample[i] !== 0 && sample[i + 1] === 0) odd++;
  }
  if (Math.max(even, odd) <= sample.length / 16) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

/** True of UTF-8 with a few damaged bytes too. Legacy text forms valid sequences only by accident. */
function isMostlyUtf8(bytes: Buffer): boolean {
  if (isUtf8(bytes)) return true;
  const wide = bytes.toString('utf8').replace(/[\0-\x7f]+/g, '');
  return wide.replaceAll('\ufffd', '').length > 0.8 * wide.length;
}

/** A word that was pasted into UTF-8 from a Western code page keeps its accents. */
function decodeUtf8(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString('utf8');
  const mended = bytes.toString('latin1').replace(SEQUENCE_OR_STRAY, (match) => {
    if (match.length > 1) return match;
    return Buffer.from(iconv().decode(Buffer.from(match, 'latin1'), 'windows-1252')).toString('latin1');
  });
  return Buffer.from(mended, 'latin1').toString('utf8');
}

/** The detector looks for short words, and Thai has no spaces between them. Its commonest letters and tones tell it. */
function isThai(words: string): boolean {
  const letters = words.replace(/[\0-\x7f]/g, '').length;
  const share = (pattern: RegExp): number => (words.match(pattern)?.length ?? 0) / letters;
  const hasThaiShares = share(/[\xa1\xa7\xb9\xc1\xc3\xcd\xd2]/g) > 0.22 && share(/[\xe0\xe8\xe9]/g) > 0.08;
  return hasThaiShares && /[\xa1-\xfb]{12}/.test(words);
}

/** Whether an encoding has characters for nearly all of these bytes. */
function fits(encoding: string, sample: Buffer): boolean {
  if (encoding.startsWith('utf') || !iconv().encodingExists(encoding)) return false;
  const text = iconv().decode(sample, encoding);
  const strays = text.match(/[\x80-\x9f\ufffd]/g)?.length ?? 0;
  return strays <= 1 + sample.length / 1000;
}

function guessLegacy(bytes: Buffer): string {
  // Time codes, tags and paths would drown the words that tell the language.
  const words = bytes
    .toString('latin1')
    .split(/[\r\n]+/)
    .filter((line) => /[\x80-\xff]/.test(line))
    .join(' ')
    .slice(0, SAMPLE_BYTES);
  if (isThai(words)) return 'windows-874';
  const sample = Buffer.from(words, 'latin1');
  const guesses = chardet().analyse(sample);
  const names = guesses.filter(({ confidence }) => confidence > 10).map(({ name }) => name.toLowerCase());
  const best = names.map((name) => SUPERSETS[name] ?? name).find((name) => fits(name, sample)) ?? 'windows-1252';
  // The Greek sets differ in one letter: Ά is B6 in ISO's, and in that of Windows A2, which is ISO's apostrophe.
  if (best === 'iso-8859-7' && /(?:^|[^\xb6-\xfe])\xa2[\xc1-\xfe]/.test(words)) return 'windows-1253';
  return best;
}

function chooseEncoding(bytes: Buffer, override: string | undefined): string {
  const start = bytes.toString('hex', 0, 4);
  return (
    BYTE_ORDER_MARKS.find(([mark]) => start.startsWith(mark))?.[1] ??
    override ??
    unmarkedUtf16(bytes.subarray(0, SAMPLE_BYTES)) ??
    (isMostlyUtf8(bytes) ? 'utf-8' : guessLegacy(bytes))
  );
}

/** Text as people really save it, in any common encoding and with any line ends. */
export function decodeText(bytes: Uint8Array, encoding?: string): DecodedText {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const chosen = chooseEncoding(buffer, encoding === undefined ? undefined : parseEncoding(encoding));
  const raw = chosen === 'utf-8' ? decodeUtf8(buffer) : iconv().decode(buffer, chosen);
  // Files joined end to end have marks in the middle, and DOS editors close a file with Ctrl-Z.
  const text = raw.replace(/\r\r\n|\r\n?/g, '\n').replace(/\ufeff|\x1a(?=\n?$)/g, '');
  return { text, encoding: chosen };
}

/** The start of a file. Rejects with a `MediaError`. */
export async function readHead(path: string, maxBytes: number): Promise<Buffer> {
  try {
    return Buffer.concat(await createReadStream(path, { end: maxBytes - 1 }).toArray());
  } catch (error) {
    throw asMediaError(error, path);
  }
}

/** The refusal of a file that is over a size limit. */
export function tooLarge(name: string, maxBytes: number): MediaError {
  const limit = maxBytes >= 2 ** 20 ? `${maxBytes / 2 ** 20} MiB` : `${maxBytes} bytes`;
  return new MediaError('too-large', name, `larger than the limit of ${limit} for such a file`);
}

/** Reads and decodes a text file, never more of it than the limit. Rejects with a `MediaError`. */
export async function readTextFile(path: string, { maxBytes, encoding }: TextFileOptions): Promise<DecodedText> {
  const bytes = await readHead(path, maxBytes + 1);
  if (bytes.length > maxBytes) throw tooLarge(path, maxBytes);
  return decodeText(bytes, encoding);
}

/** The start of a text file, decoded; undefined for a binary one. */
export function sniffText(head: Buffer): string | undefined {
  const { text } = decodeText(head.subarray(0, SNIFF_BYTES));
  // These carry raw pixels after a line of text.
  if (/^(?:YUV4MPEG2 |P[1-7]\s+[\d#])/.test(text)) return undefined;
  const controls = text.match(/[\0-\x08\x0e-\x1a\x1c-\x1f]/g)?.length ?? 0;
  return controls <= text.length / 100 ? text : undefined;
}

/** The same for a path, which need not be a regular file. Rejects with a `MediaError` if it is one and cannot be read. */
export async function sniffTextFile(path: string): Promise<string | undefined> {
  const stats = await stat(path).catch(() => undefined);
  return stats?.isFile() ? sniffText(await readHead(path, SNIFF_BYTES)) : undefined;
}
