import { safeText } from '../terminal/safe-text.ts';

/** A place in a film. `relative` counts from the playhead, and then `value` may be negative. */
export interface TimeSpec {
  readonly unit: 'seconds' | 'percent' | 'frames';
  readonly value: number;
  readonly relative: boolean;
}

const TIME = /^([+-]?)(?:(\d*\.?\d+)%|(\d+)f|(?:(\d+):)??(?:(\d+):)?(\d*\.?\d+)s?)$/i;
const FORMS = 'use 90, 1:30, 0:01:30.5, 50% or 2250f, with + or - in front to count from the playhead';

/** Reads `90`, `1:30`, `0:01:30.5`, `50%` or `2250f`; a sign makes it relative. Throws a `RangeError` otherwise. */
export function parseTime(text: string): TimeSpec {
  const [, sign, percent, frames, hours, minutes, seconds] = (text.length <= 40 && TIME.exec(text.trim())) || [];
  const overflows = (minutes && Number(seconds) >= 60) || (hours && Number(minutes) >= 60) || Number(percent) > 100;
  if (sign === undefined || overflows) throw new RangeError(`"${safeText(text)}" is not a time: ${FORMS}`);

  const unit = percent ? 'percent' : frames ? 'frames' : 'seconds';
  const size = Number(percent ?? frames ?? seconds) + 60 * Number(minutes ?? 0) + 3600 * Number(hours ?? 0);
  return { unit, value: sign === '-' ? 0 - size : size, relative: sign !== '' };
}

const DURATION = /^(?:(\d+(?:\.\d+)?)d)?(?:(\d+(?:\.\d+)?)h)?(?:(\d+(?:\.\d+)?)m)?(?:(\d+(?:\.\d+)?)s)?$/i;

/** The seconds in `90s`, `2h` or `1d12h`. */
export function parseDuration(text: string): number | undefined {
  const match = DURATION.exec(text);
  if (!match || text === '') return undefined;
  return [86_400, 3600, 60, 1].reduce((sum, unit, index) => sum + unit * Number(match[index + 1] ?? 0), 0);
}

/** `1:30`, or `1:01:30` from an hour on, in whole seconds. */
export function formatTime(seconds: number): string {
  const whole = Number.isFinite(seconds) ? Math.max(0, Math.floor(seconds)) : 0;
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  const pad = (value: number): string => String(value).padStart(2, '0');
  return `${hours > 0 ? `${hours}:${pad(minutes)}` : minutes}:${pad(whole % 60)}`;
}

/** The seconds into a film that a time names, which may lie outside it. */
export function resolveTime(
  time: TimeSpec,
  film: { readonly fps: number; readonly duration: number | undefined },
  playhead = 0,
): number {
  if (!Number.isFinite(time.value)) throw new RangeError(`${time.value} is not a time: ${FORMS}`);
  const origin = time.relative ? playhead : 0;
  if (time.unit === 'seconds') return origin + time.value;
  if (time.unit === 'frames') return origin + time.value / film.fps;
  if (film.duration === undefined) throw new RangeError('this film has no known length: give a time, not a percentage');
  return origin + (time.value / 100) * film.duration;
}

/** A length of time in round figures, which seldom change: `40 s`, `12 min`, `3h 5m`, `4 days`. */
export function formatRoughly(seconds: number): string {
  const minutes = Math.round(seconds / 60);
  if (seconds <= 59) return `${Math.ceil(Math.max(0, seconds))} s`;
  if (minutes < 60) return `${minutes} min`;
  const hours = Math.floor(minutes / 60);
  return hours < 48 ? `${hours}h ${minutes % 60}m` : `${Math.round(hours / 24)} days`;
}

/** A longer wait is not counted down by the second. */
export const MAX_COUNTDOWN_SECONDS = 3 * 3600;

/** Rounded up, so that it reads zero only when the time has come. */
export function formatCountdown(seconds: number): string {
  return seconds > MAX_COUNTDOWN_SECONDS ? formatRoughly(seconds) : formatTime(Math.ceil(seconds));
}
