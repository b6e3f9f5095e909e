import type { Ffmpeg } from './ffmpeg.ts';

export interface FormatName {
  readonly name: string;
  readonly description: string;
}

export interface Codec extends FormatName {
  readonly decoders: readonly string[];
}

/** What an ffmpeg reads. */
export interface Formats {
  readonly containers: readonly FormatName[];
  readonly video: readonly Codec[];
  readonly audio: readonly Codec[];
  readonly subtitles: readonly Codec[];
}

const TIMEOUT_MS = 20_000;

/** The rows of one of ffmpeg's tables, which follow a legend and a line of dashes. */
async function rows(ffmpeg: Ffmpeg, table: string): Promise<string> {
  const { stdout, code, reason } = await ffmpeg.run([table], { timeoutMs: TIMEOUT_MS });
  if (code !== 0) throw new Error(`${ffmpeg.path} ${table} ${reason}`);
  return stdout.toString().split(/^ *--+\r?$/m)[1] ?? '';
}

function codecsOf(table: string, kind: 'V' | 'A' | 'S'): Codec[] {
  return [...table.matchAll(new RegExp(`^ D.${kind}\\S* (\\S+) +(.*)`, 'gm'))].map(([, name = '', rest = '']) => ({
    name,
    description: rest.replace(/ \((?:de|en)coders:[^)]*\)/g, '').trim(),
    decoders: /\(decoders: ([^)]*)\)/.exec(rest)?.[1]?.trim().split(' ') ?? [name],
  }));
}

export async function listFormats(ffmpeg: Ffmpeg): Promise<Formats> {
  const [demuxers, codecs] = await Promise.all([rows(ffmpeg, '-demuxers'), rows(ffmpeg, '-codecs')]);
  const names = [...demuxers.matchAll(/^ D[ E][ d]? *(\S+) *(.*)/gm)];
  const containers = names.map(([, name = '', rest = '']) => ({ name, description: rest.trim() }));
  return { containers, video: codecsOf(codecs, 'V'), audio: codecsOf(codecs, 'A'), subtitles: codecsOf(codecs, 'S') };
}

const helpTexts = new WeakMap<Ffmpeg, Map<string, Promise<string>>>();

/** The options of a demuxer. Security updates add options, so no version tells. */
export async function demuxerOptions(ffmpeg: Ffmpeg, demuxer: string): Promise<string[]> {
  const texts = helpTexts.get(ffmpeg) ?? new Map<string, Promise<string>>();
  const ask = async (): Promise<string> => {
    const { stdout, code } = await ffmpeg.run(['-h', `demuxer=${demuxer}`], { timeoutMs: TIMEOUT_MS });
    if (code !== 0) texts.delete(demuxer);
    return stdout.toString();
  };
  const text = texts.get(demuxer) ?? ask();
  helpTexts.set(ffmpeg, texts.set(demuxer, text));
  return (await text).match(/(?<=^ +)-\w+/gm) ?? [];
}
