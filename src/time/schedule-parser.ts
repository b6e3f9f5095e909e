// Reads repeating showtimes as people type them: `Fri 20:00`, `friday 8pm`, `Mon-Fri 12:30`, `weekends at 3pm and 8pm`.
import { quoted } from '../terminal/safe-text.ts';

/** Days of the week, from 1 for Monday, and times of day in seconds. */
export interface ScheduleEntry {
  readonly days: readonly number[];
  readonly times: readonly number[];
}

const DAYS = ['monday', 'tuesday', 'wednesday', 'thursday', 'friday', 'saturday', 'sunday'];
const GROUPS = new Map([
  ...['daily', 'day', 'everyday', 'nightly'].map((word) => [word, 'mon-sun'] as const),
  ['weekday', 'mon-fri'],
  ['weekend', 'sat-sun'],
]);
const TIME = /^(\d{1,2})(?:[:.h]([0-5]\d)(?::([0-5]\d))?|h)?(am|pm)?$/;
const FILLER = /^(at|on|every|and|)$/;
const MAX_CHARS = 200;
const MIDNIGHT = 'midnight could be the start or the end of the day; write 00:00 of the day that begins';

/** Throws a `RangeError` that names the cause. */
export function parseScheduleEntry(text: string): ScheduleEntry {
  try {
    if (text.length > MAX_CHARS) throw new RangeError('it is too long');
    const words = text
      .toLowerCase()
      .replace(/(\d)\s*([ap])\.?m\b\.?/g, '$1$2m')
      .replace(/\s*[-–—]\s*|\s+(?:to|through|thru)\s+/g, '-')
      .split(/[\s,;&/@]+/)
      .filter((word) => !FILLER.test(word));
    const isTime = (word: string): boolean => /^(\d|noon$|midnight$)/.test(word);
    const [days, times] = [words.filter((word) => !isTime(word)).flatMap(daysIn), words.filter(isTime).map(secondsIn)];
    if (days.length === 0) throw new RangeError('it names no day; begin with days, such as Fri, Mon-Fri or daily');
    if (times.length === 0) throw new RangeError('it names no time; add one, such as 20:00 or 8pm');
    if (times.length > 1 && words.some((word) => /^\d+$/.test(word))) {
      throw new RangeError('a number by itself could be an hour, minutes or a date; write each time as 20:00 or 8pm');
    }
    // In `Fri 20:00, Sat 15:00` each time belongs to one day, which one entry cannot say.
    if (
      /tdt|dtd/.test(
        words
          .map((word) => (isTime(word) ? 't' : 'd'))
          .join('')
          .replace(/(.)\1+/g, '$1'),
      )
    ) {
      throw new RangeError('days and times alternate; give each pair as an entry of its own');
    }
    return { days, times };
  } catch (error) {
    throw new RangeError(`${quoted(text)} is not a schedule: ${(error as Error).message}`);
  }
}

/** A range may run over the weekend, as `Fri-Mon` does. */
function daysIn(word: string): number[] {
  const [first = 0, last = first, ...more] = (GROUPS.get(word.replace(/s$/, '')) ?? word).split('-').map(dayIndex);
  if (more.length > 0) throw new RangeError(`${quoted(word)} is not a range of days`);
  return Array.from({ length: ((last - first + 7) % 7) + 1 }, (_, step) => ((first + step) % 7) + 1);
}

function dayIndex(written: string): number {
  const word = written.replace(/\.$/, '').replace(/(?<=day|wed)s$/, '');
  const meant = DAYS.filter((day) => word !== '' && day.startsWith(word));
  if (meant.length === 1) return DAYS.indexOf(meant[0] as string);
  if (meant.length > 1) throw new RangeError(`${quoted(word)} could be ${meant.join(' or ')}`);
  throw new RangeError(`${quoted(written)} is not a day of the week, and a zone belongs in the setting time-zone`);
}

function secondsIn(word: string): number {
  const [, digits, minute, second = 0, half] = TIME.exec(word === 'noon' ? '12:00' : word) ?? [];
  const hour = Number(digits);
  if (/^(midnight|24(:00)?|12([:.]00)?am)$/.test(word)) throw new RangeError(MIDNIGHT);
  if (!(half ? hour >= 1 && hour <= 12 : hour <= 23)) throw new RangeError(`${quoted(word)} is not a time of day`);
  if (word === digits && hour <= 12) {
    throw new RangeError(`${word} could be morning or evening; write it as 20:00 or 8pm`);
  }
  return 3600 * (half ? (hour % 12) + (half === 'pm' ? 12 : 0) : hour) + 60 * Number(minute ?? 0) + Number(second);
}
