import { MediaError } from '../error.ts';
import type { Cue } from '../film.ts';
import { cleanLines } from '../text-file.ts';
import { fromAss, fromHtml, fromMicroDvd } from './markup.ts';

export type SubtitleFormat = 'srt' | 'vtt' | 'ass' | 'microdvd' | 'mpl2' | 'tmplayer' | 'subviewer';

export interface ParsedSubtitles {
  readonly format: SubtitleFormat;
  /** In order of their start. */
  readonly cues: Cue[];
  /** The rate that was assumed for a file that counts in frames, when neither it nor a film gave one. */
  readonly assumedFps?: number;
}

const TIME = String.raw`(?:\d{1,4}:)?\d{1,2}:\d{1,2}(?:[.,:]\d{1,9})?`;
const TIMING = new RegExp(String.raw`^(${TIME})[ \t]*(?:-{1,3}|[–—]) ?>[ \t]*(${TIME})`);
// Translation programs put spaces within times.
const SPACED_TIMES = /^\d{1,2}: \d\d: \d\d.{0,12}>/;
const SUBVIEWER_TIMING = /^(\d\d?:\d\d:\d\d\.\d{1,3}),(\d\d?:\d\d:\d\d\.\d{1,3})$/;
const MICRODVD_CUE = /^\{(\d{1,9})\} ?\{(\d{0,9})\}(.*)/s;
const MICRODVD_RATE = /^\{[01]\} ?\{\d*\} *(\d{1,3}(?:[.,]\d+)?)(?: ?fps)?$/i;
const MPL2_TIMES = /^\[(\d{1,9})\]\[(\d{0,9})\]/;
const TMPLAYER_TIME = /^(\d\d?:\d\d:\d\d)[:=]/;
const USUAL_FPS = 23.976;
// How long a cue that states no end stays, unless the next comes sooner.
const OPEN_CUE_SECONDS = 5;
const ASS_TIME = new RegExp(`^${TIME}$`);
const ASS_FIELDS = 'layer,start,end,style,name,marginl,marginr,marginv,effect,text'.split(',');

/** One line that cannot be read fails the whole file, so that no cue is lost in silence. */
function badTimes(name: string, index: number, line: string): MediaError {
  const cause = `line ${index + 1} has no times that can be read: "${line.slice(0, 60)}"`;
  return new MediaError('invalid-data', name, cause);
}

function seconds(time: string): number {
  const [, clock = '', fraction = '0'] = /^(\d+:\d+(?::\d+)?)(?:[.,:](\d+))?$/.exec(time) ?? [];
  const whole = clock.split(':').reduce((sum, part) => sum * 60 + Number(part), 0);
  return Math.round((whole + Number(`0.${fraction}`)) * 1000) / 1000;
}

/** The text among the lines from one timing to the next, which end with the next cue's number or name. */
function textOf(lines: readonly string[], format: SubtitleFormat, isLast: boolean): string {
  const blank = lines.indexOf('');
  if (format === 'subviewer') return lines.join('\n').replace(/\[br\]/gi, '\n');
  if (format === 'vtt' && blank > 0) return lines.slice(0, blank).join('\n');
  // SubRip files have blank lines within cues, or none between them, so only the number marks a cue's end.
  const filled = lines.filter(Boolean);
  const last = filled.at(-1) ?? '';
  const numbered = /^\d+$/.test(last) && (lines.at(-1) !== '' || filled.length > 1);
  const named = format === 'vtt' && lines.at(-1) !== '' && blank === 0;
  return (!isLast && (numbered || named) ? filled.slice(0, -1) : filled).join('\n');
}

function timesIn(line: string): RegExpExecArray | null {
  return TIMING.exec(SPACED_TIMES.test(line) ? line.replace(/([:,.]) /g, '$1') : line) ?? SUBVIEWER_TIMING.exec(line);
}

/** Whether a line is meant as a timing, by its arrow or by its place after a cue's number. */
function isMeantAsTiming(lines: readonly string[], index: number): boolean {
  const line = lines[index] ?? '';
  const followsNumber = lines[index - 2] === '' && /^\d+$/.test(lines[index - 1] ?? '');
  return /^-?\d\S{0,20}:\S{1,20} -->/.test(line) || (followsNumber && /^\d\d:\d\d:/.test(line));
}

/** A file that was cut short may end in the first lines of a cue that has no words. */
function withoutStub(lines: readonly string[]): readonly string[] {
  const last = lines.findLastIndex(Boolean);
  if (last < 2 || timesIn(lines[last] ?? '')) return lines;
  const number = /^\d[\d:,. >-]*$/.test(lines[last] ?? '') && lines[last - 1] !== '' ? last - 1 : last;
  if (lines[number - 1] === '' && /^\d+$/.test(lines[number] ?? '')) return lines.slice(0, number);
  return lines;
}

function parseTimed(lines: readonly string[], format: SubtitleFormat, name: string): Cue[] {
  const timings = lines.flatMap((line, index) => {
    const [, start, end] = timesIn(line) ?? [];
    if (start !== undefined && end !== undefined) return [{ index, start: seconds(start), end: seconds(end) }];
    if (isMeantAsTiming(lines, index)) throw badTimes(name, index, line);
    return [];
  });
  return timings.map(({ index, start, end }, n) => {
    const next = timings[n + 1]?.index;
    return { start, end, text: fromHtml(textOf(lines.slice(index + 1, next), format, next === undefined)) };
  });
}

function parseAss(lines: readonly string[], name: string): Cue[] {
  let fields = ASS_FIELDS;
  return lines.flatMap((line, index) => {
    const [, kind, rest = ''] = /^(format|dialogue) ?:(.*)/is.exec(line) ?? [];
    if (kind === undefined) return [];
    const values = rest.split(',');
    if (kind.toLowerCase() === 'format') {
      const names = values.map((field) => field.trim().toLowerCase());
      if (names.includes('text')) fields = names;
      return [];
    }
    const [start = '', end = ''] = ['start', 'end'].map((field) => values[fields.indexOf(field)]?.trim());
    if (!ASS_TIME.test(start) || !ASS_TIME.test(end)) throw badTimes(name, index, line);
    return [{ start: seconds(start), end: seconds(end), text: fromAss(values.slice(fields.indexOf('text')).join()) }];
  });
}

/** MicroDVD counts in frames. Its first cue may give their rate in place of words. */
function parseMicroDvd(lines: readonly string[], name: string, filmFps?: number): Omit<ParsedSubtitles, 'format'> {
  const first = lines.findIndex((line) => MICRODVD_CUE.test(line));
  const rate = Number(MICRODVD_RATE.exec(lines[first] ?? '')?.[1]?.replace(',', '.'));
  const stated = rate >= 5 && rate <= 240 ? rate : undefined;
  const time = (frame: string): number => Math.round((1000 * Number(frame)) / (stated ?? filmFps ?? USUAL_FPS)) / 1000;
  const found: { start: number; end: number | undefined; words: string }[] = [];
  for (const [index, line] of lines.entries()) {
    if ((index === first && stated) || /^\{DEFAULT\}/i.test(line)) continue;
    const [, start, end, words = ''] = MICRODVD_CUE.exec(line) ?? [];
    const last = found.at(-1);
    if (start !== undefined) found.push({ start: time(start), end: Number(end) ? time(`${end}`) : undefined, words });
    else if (/^\{[^:]*?\}\{|^\{-?\d|^\[\d+\]\[/.test(line)) throw badTimes(name, index, line);
    else if (last) last.words += `|${line}`;
  }
  const cues = found.map(({ start, end, words }, n) => {
    const open = Math.min(start + OPEN_CUE_SECONDS, found[n + 1]?.start ?? Infinity);
    return { start, end: end ?? open, text: fromMicroDvd(words) };
  });
  return (stated ?? filmFps) === undefined ? { cues, assumedFps: USUAL_FPS } : { cues };
}

/** MPL2 is MicroDVD in square brackets and tenths of a second. TMPlayer is the same with only a start, as a time. */
function asMicroDvd(line: string): string {
  return line.replace(MPL2_TIMES, '{$1}{$2}').replace(TMPLAYER_TIME, (_, time: string) => `{${10 * seconds(time)}}{}`);
}

function parseLines(lines: string[], format: SubtitleFormat, name: string, fps?: number) {
  if (format === 'microdvd') return parseMicroDvd(lines, name, fps);
  if (format === 'mpl2' || format === 'tmplayer') return parseMicroDvd(lines.map(asMicroDvd), name, 10);
  return { cues: format === 'ass' ? parseAss(lines, name) : parseTimed(withoutStub(lines), format, name) };
}

/** What kind of subtitles a text, or its start, holds. */
export function subtitleFormat(text: string): SubtitleFormat | undefined {
  if (/^WEBVTT\b/i.test(text.trimStart())) return 'vtt';
  if (/^[ \t]{0,80}\[(?:script info|events)\]/im.test(text)) return 'ass';
  const lines = cleanLines(text);
  for (const line of lines) {
    if (MICRODVD_CUE.test(line)) return 'microdvd';
    if (MPL2_TIMES.test(line)) return 'mpl2';
    if (timesIn(line)) return SUBVIEWER_TIMING.test(line) ? 'subviewer' : 'srt';
  }
  return TMPLAYER_TIME.test(lines.find(Boolean) ?? '') ? 'tmplayer' : undefined;
}

/** Reads subtitles with `\n` line ends, for a film of this rate. Throws a `MediaError` that begins with `name`. */
export function parseSubtitles(text: string, name: string, fps?: number): ParsedSubtitles {
  const format = subtitleFormat(text);
  if (text.trim() === '') throw new MediaError('invalid-data', name, 'empty');
  if (format === undefined) {
    throw new MediaError('unsupported', name, 'not SubRip, WebVTT or ASS subtitles, nor any other kind that is read');
  }
  const parsed = parseLines(cleanLines(text), format, name, fps);
  // Styled subtitles repeat a line in layers, for its outline and its shadow.
  const distinct = new Map(parsed.cues.map((cue) => [`${cue.start} ${cue.end} ${cue.text}`, cue]));
  const cues = [...distinct.values()].filter((cue) => cue.text !== '');
  return { format, ...parsed, cues: cues.sort((a, b) => a.start - b.start) };
}
