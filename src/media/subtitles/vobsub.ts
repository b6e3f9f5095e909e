import { extname, resolve } from 'node:path';
import { MediaError } from '../error.ts';
import { readTextFile } from '../text-file.ts';
import { partnerOf } from './sidecars.ts';
import { languageOf } from './track-labels.ts';

/** A stream of bitmap subtitles, as ffmpeg reaches it. */
export interface BitmapStream {
  /** Its specifier in a filter graph, where the film is input 0. */
  readonly specifier: string;
  /** For one that lies outside the film: the arguments of input 1, up to and including `-i INPUT`. */
  readonly args?: readonly string[];
}

export interface VobSub {
  /** The path of the `.idx` file, which holds the times. The `.sub` file beside it holds the pictures. */
  readonly index: string;
  readonly streams: readonly (BitmapStream & { readonly language: string | undefined })[];
}

// An index takes 45 bytes for each cue, in at most 32 languages.
const MAX_INDEX_BYTES = 8 * 2 ** 20;

/** The DVD subtitles that a file is either half of; undefined if it is neither. Rejects with a `MediaError`. */
export async function readVobSub(path: string): Promise<VobSub | undefined> {
  const extension = extname(path).toLowerCase();
  const index = extension === '.idx' ? path : extension === '.sub' && (await partnerOf(path, '.idx'));
  if (!index) return undefined;
  const { text } = await readTextFile(index, { maxBytes: MAX_INDEX_BYTES });
  const pictures = await partnerOf(index, '.sub');
  if (!pictures) throw new MediaError('not-found', index, 'a VobSub index needs its .sub file beside it');
  const args = [
    ...['-protocol_whitelist', 'file', '-f', 'vobsub'],
    ...['-sub_name', `file:${resolve(pictures)}`, '-i', `file:${resolve(index)}`],
  ];
  // ffmpeg makes a stream of each language that has any cues, and numbers them in order.
  const sections = text.split(/^id:/m).filter((section, n) => n > 0 && /^timestamp:/m.test(section));
  if (sections.length === 0) throw new MediaError('invalid-data', index, 'a VobSub index with no cues in it');
  const streams = sections.map((section, n) => {
    return { specifier: `1:${n}`, args, language: languageOf(/^ *([a-z]+)/i.exec(section)?.[1]) };
  });
  return { index, streams };
}
