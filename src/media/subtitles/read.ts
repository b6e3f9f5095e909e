import { isUtf8 } from 'node:buffer';
import { MediaError } from '../error.ts';
import type { Cue } from '../film.ts';
import type { OpenOptions } from '../film-options.ts';
import type { FfmpegInput } from '../input/ffmpeg-input.ts';
import type { StreamInfo } from '../inspect/stream-info.ts';
import { decodeText, readTextFile, sniffTextFile, tooLarge } from '../text-file.ts';
import { type ParsedSubtitles, parseSubtitles, subtitleFormat } from './parse.ts';
import { SUBTITLE_EXTENSION } from './sidecars.ts';

/** A feature's dialogue takes a tenth of a megabyte; ASS with its fonts inside may take ten. */
export const MAX_SUBTITLE_BYTES = 16 * 2 ** 20;

export interface SubtitleFile extends ParsedSubtitles {
  readonly encoding: string;
}

/** Whether a file holds subtitles, or is a text that is named as if it did. */
export async function isSubtitleFile(path: string): Promise<boolean> {
  const start = await sniffTextFile(path);
  return start !== undefined && (subtitleFormat(start) !== undefined || SUBTITLE_EXTENSION.test(path));
}

/** Rejects with a `MediaError`. */
export async function readSubtitles(path: string, override: string | undefined): Promise<SubtitleFile> {
  const { text, encoding } = await readTextFile(path, { maxBytes: MAX_SUBTITLE_BYTES, encoding: override });
  const { format, cues } = parseSubtitles(text, path);
  return { format, encoding, cues };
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
export async function readEmbedded(input: FfmpegInput, stream: StreamInfo, options: OpenOptions): Promise<Cue[]> {
  const name = `${input.name}, stream ${stream.index}`;
  const args = ['-v', 'error', ...input.args, '-map', `0:${stream.index}`, ...extraction(stream), 'pipe:1'];
  const { stdout, exceeded, code, reason } = await options.ffmpeg.run(args, {
    timeoutMs: TIMEOUT_MS,
    maxBytes: MAX_SUBTITLE_BYTES,
    stdin: input.stdin?.(),
  });
  if (exceeded === 'size') throw tooLarge(name, MAX_SUBTITLE_BYTES);
  if (exceeded === 'time') throw new MediaError('timeout', name, 'the subtitles took too long to read');
  if (stdout.length === 0 && code === 0) return [];
  if (stdout.length === 0 || code === null) throw new MediaError('unreadable', name, `ffmpeg ${reason}`);
  return parseSubtitles(decodeText(stdout, isUtf8(stdout) ? undefined : options.subtitleEncoding).text, name).cues;
}
