import { decodeText } from '../text-file.ts';
import { exifOrientation } from './exif.ts';

/** Enough of a file to tell what it is, and to reach a photograph's EXIF block. */
export const HEAD_BYTES = 131_072;
const TEXT_SAMPLE_BYTES = 4096;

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

/** What a picture's first bytes tell: ffmpeg's arguments for it, and which way up it is. Nothing for other files. */
export function sniffPicture(head: Buffer): { args: string[]; orientation?: number } {
  const start = head.toString('latin1');
  const demuxer = PICTURES.find(([magic]) => magic.test(start))?.[1];
  if (demuxer === undefined) return { args: [] };
  return { args: ['-f', demuxer], orientation: exifOrientation(head) };
}

/** The start of a text file, decoded; undefined for a binary one. */
export function sniffText(head: Buffer): string | undefined {
  const { text } = decodeText(head.subarray(0, TEXT_SAMPLE_BYTES));
  // These carry raw pixels after a line of text.
  if (/^(?:YUV4MPEG2 |P[1-7]\s+[\d#])/.test(text)) return undefined;
  const controls = text.match(/[\0-\x08\x0e-\x1a\x1c-\x1f]/g)?.length ?? 0;
  return controls <= text.length / 100 ? text : undefined;
}

/** HLS playlists look like M3U lists, but are one film, and ffmpeg's to read. */
export function isHls(text: string): boolean {
  return /^#EXT-X-(?:TARGETDURATION|STREAM-INF|MEDIA-SEQUENCE)/m.test(text);
}
