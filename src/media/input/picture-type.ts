/** Enough of a file to tell what it is, and to reach a photograph's EXIF block. */
export const HEAD_BYTES = 131_072;

// ffmpeg would go by the extension for these, and read a % in the name as a pattern.
const PICTURES = [
  [/^\xff\xd8\xff/, 'jpeg_pipe'],
  [/^\x89PNG\r\n(?:(?!IDAT).)*acTL/s, 'apng'],
  [/^\x89PNG\r\n/, 'png_pipe'],
  [/^GIF8[79]a/, 'gif'],
  [/^RIFF....WEBP/s, 'webp_pipe'],
  [/^BM....\0\0\0\0/s, 'bmp_pipe'],
  [/^(?:II\*\0|MM\0\*)/, 'tiff_pipe'],
] as const;

/** Bit 1 of the flags in an extended header says so. */
const isAnimatedWebp = (start: string): boolean => /^RIFF....WEBPVP8X/s.test(start) && (start.charCodeAt(20) & 2) > 0;

/** What a picture's first bytes tell: ffmpeg's arguments for it, and which way up it is. Nothing for other files. */
export function sniffPicture(head: Buffer): { isPicture: boolean; args: string[]; orientation?: number } {
  const start = head.toString('latin1');
  // Only some ffmpegs have a demuxer for this, and they find it by themselves.
  if (isAnimatedWebp(start)) return { isPicture: true, args: [] };
  const demuxer = PICTURES.find(([magic]) => magic.test(start))?.[1];
  if (demuxer === undefined) return { isPicture: false, args: [] };
  return { isPicture: true, args: ['-f', demuxer], orientation: exifOrientation(head) };
}

const ORIENTATION_TAG = 0x0112;
const ENTRY_BYTES = 12;
// What stands before the TIFF structure in a JPEG, a PNG and a WebP file. In a TIFF file, nothing does.
const TIFF_START = /(?<=^|Exif\0\0|eXIf|EXIF....)(?:II\*\0|MM\0\*)/s;

/** The EXIF orientation in the start of a picture, from 1 to 8. Only newer ffmpegs read it, and not in every format. */
export function exifOrientation(head: Buffer): number | undefined {
  const start = head.toString('latin1').search(TIFF_START);
  if (start < 0) return undefined;
  const tiff = new DataView(head.buffer, head.byteOffset + start, head.length - start);
  if (tiff.byteLength < 8) return undefined;
  const littleEndian = head[start] === 0x49;
  const directory = tiff.getUint32(4, littleEndian);
  if (directory + 2 > tiff.byteLength) return undefined;
  const end = Math.min(tiff.byteLength, directory + 2 + ENTRY_BYTES * tiff.getUint16(directory, littleEndian));
  for (let entry = directory + 2; entry + ENTRY_BYTES <= end; entry += ENTRY_BYTES) {
    if (tiff.getUint16(entry, littleEndian) !== ORIENTATION_TAG) continue;
    const orientation = tiff.getUint16(entry + 8, littleEndian);
    return orientation >= 1 && orientation <= 8 ? orientation : undefined;
  }
  return undefined;
}
