import { MediaError } from '../error.ts';
import { type DecodedText, readTextFile } from '../text-file.ts';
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
