// What the first bytes of the common containers tell without ffmpeg: that a file is one, and whether all of it is there.
import { type FileHandle, open } from 'node:fs/promises';

/** `unknown` is for a format that states no length, and for any file that cannot be read. */
export type Wholeness = 'whole' | 'short' | 'unknown';

// Audio files and pictures use MP4's boxes too, and their brands say so.
const MP4 = /^....ftyp(?!M4[ABP]|avi[fs]|hei[cxms]|mif1|crx )/s;
const MATROSKA = /^\x1a\x45\xdf\xa3/;
const AVI = /^RIFF....AVI /s;
const TRANSPORT_STREAM = /^(?:\x47.{187}){3}/s;
const HEAD_BYTES = 1024;
const SEGMENT_ID = Buffer.from('18538067', 'hex');
const MAX_BOXES = 64;

async function read(file: FileHandle, position: number, length: number): Promise<Buffer> {
  const { buffer, bytesRead } = await file.read(Buffer.alloc(length), 0, length, position);
  return buffer.subarray(0, bytesRead);
}

async function withHead<T>(path: string, use: (head: Buffer, file: FileHandle) => T | Promise<T>): Promise<T> {
  const file = await open(path);
  try {
    return await use(await read(file, 0, HEAD_BYTES), file);
  } finally {
    await file.close();
  }
}

/** Whether a regular file starts as a film does. Never rejects. */
export function isContainer(path: string): Promise<boolean> {
  const test = (head: Buffer): boolean =>
    [MP4, MATROSKA, AVI, TRANSPORT_STREAM].some((magic) => magic.test(head.toString('latin1')));
  return withHead(path, test).catch(() => false);
}

/** An MP4 file is a row of boxes, each of which starts with its size and its type. */
async function mp4Length(file: FileHandle, size: number): Promise<number | undefined> {
  const types: string[] = [];
  let end = 0;
  while (end < size) {
    const header = await read(file, end, 16);
    if (header.length < 8) return Infinity;
    const isLarge = header.readUInt32BE() === 1 && header.length === 16;
    const length = isLarge ? Number(header.readBigUInt64BE(8)) : header.readUInt32BE();
    // A box that is still being recorded has no size yet.
    if (length < 8) return types.includes('moov') ? undefined : Infinity;
    if (types.push(header.toString('latin1', 4, 8)) > MAX_BOXES) return undefined;
    end += length;
  }
  // Any number of fragments may follow.
  if (types.includes('moof')) return end > size ? end : undefined;
  return types.includes('moov') && types.includes('mdat') ? end : Infinity;
}

/** A segment's size has as many bytes as there are bits up to its first set one. All ones mean that it is unknown. */
function matroskaLength(head: Buffer): number | undefined {
  const start = head.indexOf(SEGMENT_ID) + SEGMENT_ID.length;
  const bytes = Math.clz32(head[start] ?? 0) - 23;
  if (start < SEGMENT_ID.length || start + bytes > head.length) return undefined;
  const size = BigInt.asUintN(7 * bytes, BigInt(`0x${head.toString('hex', start, start + bytes)}`));
  return size === (1n << BigInt(7 * bytes)) - 1n ? undefined : start + bytes + Number(size);
}

/** Compares a regular file's size with the one that its container states. Never rejects. */
export function wholenessOf(path: string): Promise<Wholeness> {
  return withHead(path, async (head, file): Promise<Wholeness> => {
    const [{ size }, start] = [await file.stat(), head.toString('latin1')];
    // A long AVI file goes on after the part whose length it states.
    if (AVI.test(start)) return size < 8 + head.readUInt32LE(4) ? 'short' : 'unknown';
    const length = MP4.test(start) ? await mp4Length(file, size) : MATROSKA.test(start) && matroskaLength(head);
    if (size === 0 || (length && length > size)) return 'short';
    // Windows gives a file its full size, in zeros, before it copies into it.
    const tail = await read(file, Math.max(0, size - HEAD_BYTES), HEAD_BYTES);
    return length && tail.some((byte) => byte !== 0) ? 'whole' : 'unknown';
  }).catch(() => 'unknown');
}
