import { MediaError } from '../../media/error.ts';
import type { Film } from '../../media/film.ts';
import type { TimeSpec } from '../../time/timecode.ts';
import { formatTime, resolveTime } from '../../time/timecode.ts';
import type { ScreeningConfig } from '../config.ts';

/** The part of a film that plays, in seconds; null at the film's own start or end. */
export interface Marks {
  readonly in: number | null;
  readonly out: number | null;
}

function place(time: TimeSpec | undefined, film: Film): number | null {
  if (!time || (film.duration === undefined && (time.unit === 'percent' || time.value < 0))) return null;
  const seconds = resolveTime(time, film, time.value < 0 ? film.duration : 0);
  return Math.max(0, seconds);
}

/** The marks that the settings give a film. Throws a `MediaError` when they leave nothing of it. */
export function firstMarks(film: Film, { start, end }: Pick<ScreeningConfig, 'start' | 'end'>): Marks {
  const marks = { in: film.seekable ? place(start, film) : null, out: place(end, film) };
  const [from, to] = [marks.in ?? 0, Math.min(marks.out ?? Infinity, film.duration ?? Infinity)];
  if (from < to) return marks;
  throw new MediaError(
    'no-video',
    film.title,
    `nothing to play from ${formatTime(from)}: it ends at ${formatTime(to)}`,
  );
}
