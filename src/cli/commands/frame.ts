import type { Invocation } from '../../config/load.ts';
import { SettingsError } from '../../config/setting.ts';
import { MediaError } from '../../media/error.ts';
import type { Film } from '../../media/film.ts';
import type { TimedFrame } from '../../media/frame.ts';
import { openFilm } from '../../media/open-film.ts';
import { sourceName } from '../../media/source-name.ts';
import { drawStill } from '../../picture/cell-encoder.ts';
import { printImage } from '../../picture/pixels/image-files.ts';
import { fit } from '../../picture/shape.ts';
import { loadRoom, missingSubtitles } from '../../server/room-config.ts';
import { detect } from '../../terminal/capabilities.ts';
import { GLYPH_SPECS, type Look, type LookChoice } from '../../terminal/drawing-modes.ts';
import { safeText, textWidth } from '../../terminal/safe-text.ts';
import { DEFAULT_SIZE, MAX_SIZE, type Size } from '../../terminal/size-and-rect.ts';
import { wrap } from '../../terminal/word-wrap.ts';
import type { TimeSpec } from '../../time/timecode.ts';
import { formatTime, resolveTime } from '../../time/timecode.ts';
import { complain, EXIT, print } from '../output.ts';

// A film's picture often ends a little before its sound, and so before its stated length.
const TAIL_SECONDS = 2;

/** The terminal's, less a row for the prompt that follows. */
function roomOnScreen(): Size {
  const { isTTY, columns, rows } = process.stdout;
  if (!isTTY || !columns || rows < 2) return DEFAULT_SIZE;
  return { cols: Math.min(columns, MAX_SIZE.cols), rows: Math.min(rows - 1, MAX_SIZE.rows) };
}

/** What goes to a file or a pipe is not for this terminal, and gets the best. */
function lookOf(chosen: LookChoice, size: Size): Look {
  const env = (process.stdout.isTTY ? process.env : { COLORTERM: 'truecolor' }) as Record<string, string>;
  const terminal = { size, env, types: [env.TERM?.toLowerCase() ?? ''], interactive: false };
  return detect(terminal, { chosen }).look;
}

function secondsAt(at: TimeSpec, film: Film): number {
  const { duration } = film;
  if (duration === undefined && (at.value < 0 || at.unit === 'percent')) {
    throw new SettingsError('--at: this film has no known length, so count from its start');
  }
  const seconds = resolveTime(at, film, at.value < 0 ? duration : 0);
  if (seconds >= 0 && seconds <= (duration ?? seconds)) return seconds;
  throw new SettingsError(`--at: outside the film, which is ${formatTime(duration ?? 0)} long`);
}

/** The frame on screen at a time, or the last one before it. */
async function frameAt(film: Film, seconds: number): Promise<TimedFrame | undefined> {
  const request = { allocate: (bytes: number) => new Uint8Array(bytes), signal: new AbortController().signal };
  if (!film.seekable && seconds > 0) return lastOf(film.decode({ ...request, from: 0, to: seconds + 1e-3 }));
  for await (const first of film.decode({ ...request, from: seconds })) return first;
  return lastOf(film.decode({ ...request, from: Math.max(0, seconds - TAIL_SECONDS) }));
}

async function lastOf(frames: AsyncIterable<TimedFrame>): Promise<TimedFrame | undefined> {
  let last: TimedFrame | undefined;
  for await (const each of frames) last = each;
  return last;
}

async function subtitleAt(film: Film, seconds: number, cols: number): Promise<string[]> {
  const cues = (await film.subtitles.find(({ id }) => id === film.defaultSubtitles)?.cues()) ?? [];
  return cues
    .filter(({ start, end }) => start <= seconds && seconds < end)
    .flatMap(({ text }) => text.split('\n'))
    .flatMap((line) => wrap(safeText(line), cols));
}

export async function frame(invocation: Invocation): Promise<number> {
  const { settings, room, config } = await loadRoom(invocation);
  const source = room.sources[0] as string;
  const film = await openFilm(source, config.film);
  for (const warning of film.warnings ?? []) complain(warning);
  const seconds = secondsAt(settings.at, film);
  const picture = await frameAt(film, seconds);
  if (!picture) throw new MediaError('invalid-data', sourceName(source), `no picture at ${formatTime(seconds)}`);

  const warning = missingSubtitles(room, film);
  if (warning) complain(warning);

  const size = settings.size ?? roomOnScreen();
  const look = lookOf({ colors: settings.colors, glyphs: room.glyphs }, size);
  const words = (await subtitleAt(film, seconds, size.cols)).slice(0, size.rows - 1);
  const area = { cols: size.cols, rows: size.rows - words.length };
  const shape = fit(picture, area, look.glyphs);
  const { images } = GLYPH_SPECS[look.glyphs];
  const lines = images ? [await printImage(picture, shape, images)] : drawStill(picture, area, look);
  const centred = (line: string): string => ' '.repeat(Math.max(0, (shape.cols - textWidth(line)) >> 1)) + line;
  print([...lines, ...words.map(centred)]);
  return EXIT.fine;
}
