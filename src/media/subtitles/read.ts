import { safeText } from '../../terminal/safe-text.ts';
import { MediaError } from '../error.ts';
import type { Cue } from '../film.ts';
import type { OpenOptions } from '../film-options.ts';
import type { FfmpegInput } from '../input/ffmpeg-input.ts';
import type { StreamInfo } from '../inspect/stream-info.ts';
import {
  decodeText,
  type EncodingHints,
  readHead,
  readSmallFile,
  sniffText,
  sniffTextFile,
  tooLarge,
} from '../text-file.ts';
import { parseSubtitles, type SubtitleFormat, subtitleFormat } from './parse.ts';
import { SUBTITLE_EXTENSION } from './sidecars.ts';
import { languageOf } from './track-labels.ts';

/** A feature's dialogue takes a tenth of a megabyte; ASS with its fonts inside may take ten. */
export const MAX_SUBTITLE_BYTES = 16 * 2 ** 20;

export interface ReadTrack {
  readonly cues: readonly Cue[];
  /** Safe lines about whatever may have been misread. Left out when there are none. */
  readonly warnings?: readonly string[];
}

export interface SubtitleFile extends ReadTrack {
  readonly format: SubtitleFormat;
  readonly encoding: string;
}

export interface SubtitleHints extends EncodingHints {
  /** The film's rate, for subtitles that count in frames. */
  readonly fps?: number;
}

export const warningAbout = (name: string, text: string): string => safeText(`${name}: ${text}`);

function decodeSubtitles(bytes: Buffer, name: string, hints: SubtitleHints): SubtitleFile {
  const { text, encoding, doubtful } = decodeText(bytes, hints);
  const { format, cues, assumedFps } = parseSubtitles(text, name, hints.fps);
  const isGuess = encoding !== hints.encoding?.toLowerCase() && !encoding.startsWith('utf');
  const doubt = isGuess ? `read as ${encoding}, which is a guess` : `some bytes are not ${encoding}`;
  const backwards = cues.filter(({ start, end }) => end < start);
  const warnings = [
    doubtful && `${doubt}; if letters look wrong, set --subtitle-encoding`,
    assumedFps && `it states no frame rate, so these times assume ${assumedFps} fps; with a film, the film's is used`,
    backwards[0] && `cues that end before they start never show: ${backwards.length}, from ${backwards[0].start} s`,
  ].flatMap((warning) => (warning ? warningAbout(name, warning) : []));
  return { format, encoding, cues, ...(warnings.length > 0 && { warnings }) };
}

/** Whether a file holds subtitles, or is a text that is named as if it did. */
export async function isSubtitleFile(path: string): Promise<boolean> {
  const start = await sniffTextFile(path);
  return start !== undefined && (subtitleFormat(start) !== undefined || SUBTITLE_EXTENSION.test(path));
}

/** Rejects with a `MediaError`. */
export async function readSubtitles(path: string, hints: SubtitleHints = {}): Promise<SubtitleFile> {
  const isPictures = /\.sub$/i.test(path) && sniffText(await readHead(path, 2048)) === undefined;
  if (isPictures) throw new MediaError('not-found', path, 'VobSub pictures need their .idx file beside them');
  return decodeSubtitles(await readSmallFile(path, MAX_SUBTITLE_BYTES), path, hints);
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

/** A text track within a film, or so many `seconds` of it. Rejects with a `MediaError`. */
export async function readEmbedded(
  input: FfmpegInput,
  stream: StreamInfo,
  options: OpenOptions,
  seconds?: number,
): Promise<ReadTrack> {
  const name = `${input.name}, stream ${stream.index}`;
  const limit = seconds === undefined ? [] : ['-t', `${seconds}`];
  const args = ['-v', 'error', ...limit, ...input.args, '-map', `0:${stream.index}`, ...extraction(stream), 'pipe:1'];
  const { stdout, exceeded, code, reason, log } = await options.ffmpeg.run(args, {
    timeoutMs: TIMEOUT_MS,
    maxBytes: MAX_SUBTITLE_BYTES,
    stdin: input.stdin?.(),
  });
  if (exceeded === 'size') throw tooLarge(name, MAX_SUBTITLE_BYTES);
  if (exceeded === 'time') throw new MediaError('timeout', name, 'the subtitles took too long to read');
  const dropped = log.includes('Invalid UTF-8') ? [warningAbout(name, 'cues that are not UTF-8 are left out')] : [];
  if (stdout.length === 0 && code === 0) return { cues: [], warnings: dropped };
  if (stdout.length === 0 || code === null) throw new MediaError('unreadable', name, `ffmpeg ${reason}`);
  const hints = { encoding: options.subtitleEncoding, language: languageOf(stream.language) };
  const { cues, warnings = [] } = decodeSubtitles(stdout, name, hints);
  return { cues, warnings: [...dropped, ...warnings] };
}
