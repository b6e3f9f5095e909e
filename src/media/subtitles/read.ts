import { isUtf8 } from 'node:buffer';
import { MediaError } from '../error.ts';
import type { Ffmpeg } from '../ffmpeg.ts';
import type { Cue } from '../film.ts';
import type { FfmpegInput } from '../input/ffmpeg-input.ts';
import type { StreamInfo } from '../inspect/ffmpeg-log.ts';
import { type DecodedText, decodeText, readTextFile, tooLarge } from '../text-file.ts';
import { CueError, type ParsedSubtitles, parseSubtitles } from './parse.ts';

/** A feature's dialogue takes a tenth of a megabyte; ASS with its fonts inside may take ten. */
export const MAX_SUBTITLE_BYTES = 16 * 2 ** 20;

export interface SubtitleFile extends ParsedSubtitles {
  readonly encoding: string;
}

/** Throws a `MediaError`. */
export function subtitlesIn({ text, encoding }: DecodedText, name: string): SubtitleFile {
  try {
    const parsed = parseSubtitles(text);
    if (parsed) return { ...parsed, encoding };
  } catch (error) {
    throw error instanceof CueError ? new MediaError('invalid-data', name, error.message) : error;
  }
  if (text.trim() === '') throw new MediaError('invalid-data', name, 'empty');
  throw new MediaError('unsupported', name, 'not SubRip, WebVTT or ASS subtitles');
}

/** Rejects with a `MediaError`. */
export async function readSubtitles(path: string, encoding: string | undefined): Promise<SubtitleFile> {
  return subtitlesIn(await readTextFile(path, { maxBytes: MAX_SUBTITLE_BYTES, encoding }), path);
}

// Cues lie scattered through the whole film, which may be many gigabytes on a slow disk.
const TIMEOUT_MS = 600_000;
const BITMAP_CODECS = /^(?:dvd_subtitle|dvb_subtitle|hdmv_pgs_subtitle|xsub)$/;
const TEXT_CODECS = /^(?:subrip|srt|ass|ssa|webvtt|mov_text|text|microdvd|sami|subviewer1?)$/;

export const isBitmap = ({ codec }: StreamInfo): boolean => BITMAP_CODECS.test(codec);
export const isText = ({ codec }: StreamInfo): boolean => TEXT_CODECS.test(codec);

/** Copied where they can be, because ffmpeg's decoders drop every line that is not UTF-8. */
function extraction({ codec }: StreamInfo): string[] {
  if (codec === 'ass') return ['-c', 'copy', '-f', 'ass'];
  return codec === 'subrip' ? ['-c', 'copy', '-f', 'srt'] : ['-f', 'srt'];
}

/** The cues of a text track within a film. Rejects with a `MediaError`. */
export async function readEmbedded(
  input: FfmpegInput,
  stream: StreamInfo,
  ffmpeg: Ffmpeg,
  encoding?: string,
): Promise<readonly Cue[]> {
  const name = `${input.name}, stream ${stream.index}`;
  const args = ['-v', 'error', ...input.args, '-map', `0:${stream.index}`, ...extraction(stream), 'pipe:1'];
  const { stdout, exceeded, code, reason } = await ffmpeg.run(args, {
    timeoutMs: TIMEOUT_MS,
    maxBytes: MAX_SUBTITLE_BYTES,
    stdin: input.stdin?.(),
  });
  if (exceeded === 'size') throw tooLarge(name, MAX_SUBTITLE_BYTES);
  if (exceeded === 'time') throw new MediaError('timeout', name, 'the subtitles took too long to read');
  if (stdout.length === 0 && code === 0) return [];
  if (stdout.length === 0 || code === null) throw new MediaError('unreadable', name, `ffmpeg ${reason}`);
  return subtitlesIn(decodeText(stdout, isUtf8(stdout) ? undefined : encoding), name).cues;
}
