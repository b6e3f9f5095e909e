import { isAscii, isUtf8 } from 'node:buffer';
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { iconv, isGuess, rankReadings } from './code-pages.ts';
import { asMediaError, MediaError } from './error.ts';

export interface DecodedText {
  /** With no byte-order mark, and `\n` for every kind of line end. */
  readonly text: string;
  /** In lower case: `utf-8`, `utf-16le`, `windows-1252`, `shift_jis`. */
  readonly encoding: string;
  /** Nothing settled the encoding, or some bytes do not belong to it, so letters may be wrong. */
  readonly doubtful: boolean;
}

export interface EncodingHints {
  /** Used instead of a guess. A byte-order mark outranks it, and so does text that is plainly UTF-8. */
  readonly encoding?: string | undefined;
  /** The language that the text is said to be in, such as `cs` or `pt-BR`. */
  readonly language?: string | undefined;
}

// UTF-32LE's mark begins with UTF-16LE's, so it comes first.
const BYTE_ORDER_MARKS = [
  ['efbbbf', 'utf-8'],
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
] as const;

const SEQUENCE_OR_STRAY = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;
// Its Japanese is in ASCII's bytes, after an escape sequence. Node decodes it, and iconv-lite does not.
const JIS = { encoding: 'iso-2022-jp', escape: '\x1b$B' };
const WESTERN = 'windows-1252';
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
    return Buffer.from(iconv().decode(Buffer.from(match, 'latin1'), WESTERN)).toString('latin1');
  });
  return Buffer.from(mended, 'latin1').toString('utf8');
}

/** The encoding, where it takes no guess: a form of Unicode, or the `stated` one. */
function knownEncoding(bytes: Buffer, stated?: string): string | undefined {
  const start = bytes.toString('hex', 0, 4);
  // One setting covers all of a programme's files, and must not spoil those that need no help.
  const isPlainlyUtf8 = isUtf8(bytes) && !isAscii(bytes) && !bytes.includes(0);
  return (
    BYTE_ORDER_MARKS.find(([mark]) => start.startsWith(mark))?.[1] ??
    (isAscii(bytes) && bytes.includes(JIS.escape) ? JIS.encoding : undefined) ??
    (isPlainlyUtf8 ? 'utf-8' : stated) ??
    unmarkedUtf16(bytes.subarray(0, SAMPLE_BYTES)) ??
    (isMostlyUtf8(bytes) ? 'utf-8' : undefined)
  );
}

function decodeLegacy(bytes: Buffer, encoding: string): string {
  return encoding === JIS.encoding ? new TextDecoder(encoding).decode(bytes) : iconv().decode(bytes, encoding);
}

function decodeAs(bytes: Buffer, encoding: string): DecodedText {
  const raw = encoding === 'utf-8' ? decodeUtf8(bytes) : decodeLegacy(bytes, encoding);
  // Files joined end to end have marks in the middle, and DOS editors close a file with Ctrl-Z.
  const text = raw.replace(/\r\r\n|\r\n?/g, '\n').replace(/\ufeff|\x1a(?=\n?$)/g, '');
  return { text, encoding, doubtful: encoding === 'utf-8' ? !isUtf8(bytes) : /[\x80-\x9f\ufffd]/.test(text) };
}

/** Text as people really save it, in any common encoding and with any line ends. */
export function decodeText(bytes: Uint8Array, { encoding, language }: EncodingHints = {}): DecodedText {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const known = knownEncoding(buffer, encoding === undefined ? undefined : parseEncoding(encoding));
  if (known !== undefined) return decodeAs(buffer, known);
  const readings = rankReadings(buffer, language);
  const decoded = decodeAs(buffer, readings[0]?.encoding ?? WESTERN);
  return { ...decoded, doubtful: decoded.doubtful || isGuess(readings) };
}

/** A text's lines, trimmed, without the colour codes and NULs that a script's output leaves in a file. */
export function cleanLines(text: string): string[] {
  return text
    .replace(/\0|\x1b\[[\d;]{0,40}m/g, '')
    .split('\n')
    .map((line) => line.trim());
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

/** The bytes of a file that must keep to a limit. Rejects with a `MediaError`. */
export async function readSmallFile(path: string, maxBytes: number): Promise<Buffer> {
  const bytes = await readHead(path, maxBytes + 1);
  if (bytes.length > maxBytes) throw tooLarge(path, maxBytes);
  return bytes;
}

/** Reads and decodes a text file, never more of it than the limit. Rejects with a `MediaError`. */
export async function readTextFile(path: string, options: EncodingHints & { maxBytes: number }): Promise<DecodedText> {
  return decodeText(await readSmallFile(path, options.maxBytes), options);
}

/** The start of a text file, decoded well enough to tell its format; undefined for a binary one. */
export function sniffText(head: Buffer): string | undefined {
  const start = head.subarray(0, SNIFF_BYTES);
  const { text } = decodeAs(start, knownEncoding(start) ?? 'latin1');
  // These carry raw pixels after a line of text.
  if (/^(?:YUV4MPEG2 |P[1-7]\s+[\d#])/.test(text)) return undefined;
  const controls = text.match(/[\0-\x08\x0e-\x1a\x1c-\x1f]/g)?.length ?? 0;
  // One stray control character must not disqualify a short file.
  return controls <= Math.max(text.length / 100, text.includes('\n') ? 1 : 0) ? text : undefined;
}

/** The same for a path, which need not be a regular file. Rejects with a `MediaError` if it is one and cannot be read. */
export async function sniffTextFile(path: string): Promise<string | undefined> {
  const stats = await stat(path).catch(() => undefined);
  return stats?.isFile() ? sniffText(await readHead(path, SNIFF_BYTES)) : undefined;
}
