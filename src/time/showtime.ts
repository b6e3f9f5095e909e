// When a programme begins. This is the one file that works with time zones.
import { Temporal } from 'temporal-polyfill';
import { quoted, safeText } from '../terminal/safe-text.ts';
import type { ScheduleEntry } from './schedule-parser.ts';
import { parseDuration } from './timecode.ts';

/** Plain data. A `zone` is an offset such as `+01:00` or an IANA name; null is the machine's. */
export type Showtime =
  | { readonly kind: 'after'; readonly seconds: number }
  | { readonly kind: 'daily'; readonly seconds: number; readonly zone: string | null }
  | { readonly kind: 'at'; readonly date: string; readonly seconds: number; readonly zone: string | null }
  | { readonly kind: 'weekly'; readonly entries: readonly ScheduleEntry[]; readonly zone: string | null };

const CLOCK = /^(?:(\d{4}-\d\d-\d\d)[T ])?([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))? ?([a-z+-][\w/:+-]*)?$/i;
const TWELVE_HOUR = /(?<=^|[T ])(0?[1-9]|1[01]|12(?![\d: ]*a))(:\d\d)? ?([ap])\.?m\.?(?= |$)/i;
const OFFSET = /^(?:z|(?:utc|gmt)?(?:([+-])(0?\d|1[0-4])(?::?([0-5]\d))?)?)$/i;
// Intl takes BST for Bangladesh, AST for Alaska, and EST for winter time all year round.
const AMBIGUOUS_ZONE = /^(?!utc|gmt|[cew]et)[a-z]{3}$/i;
const FORMS = 'use 20:00, 8pm, 2030-12-24T20:00+01:00, "2030-12-24 20:00 Europe/Berlin" or +10m';

/** Reads a time of day, a date and time (either with a zone), or a delay. Throws a `RangeError` otherwise. */
export function parseShowtime(text: string): Showtime {
  const showtime = text.length <= 80 && (parseDelay(text.trim()) ?? parseClock(text.trim()));
  if (!showtime) throw new RangeError(`"${safeText(text)}" is not a showtime: ${FORMS}`);
  return showtime;
}

function parseDelay(text: string): Showtime | undefined {
  const seconds = text.startsWith('+') ? parseDuration(text.slice(1)) : undefined;
  return seconds === undefined ? undefined : { kind: 'after', seconds };
}

/** `12am` is left as it is, and so refused: it could be the start or the end of the day. */
function onFullClock(text: string): string {
  const hourOf = (hour: string, half: string): number => (Number(hour) % 12) + (half.toLowerCase() === 'p' ? 12 : 0);
  return text.replace(TWELVE_HOUR, (_, hour, minutes = ':00', half) => `${hourOf(hour, half)}${minutes}`);
}

function parseClock(text: string): Showtime | undefined {
  const [, date, hour, minute, second = 0, written] = CLOCK.exec(onFullClock(text)) ?? [];
  const zone = written === undefined ? null : zoneNamed(written);
  if (hour === undefined || zone === undefined) return undefined;
  const seconds = 3600 * Number(hour) + 60 * Number(minute) + Number(second);
  if (date === undefined) return { kind: 'daily', seconds, zone };
  // Date rolls 30 February over into March.
  return new Date(`${date}T00:00Z`).toJSON()?.startsWith(date) ? { kind: 'at', date, seconds, zone } : undefined;
}

function zoneNamed(text: string): string | undefined {
  const [offset, sign, hours = '', minutes = '00'] = OFFSET.exec(text) ?? [];
  if (offset) return sign ? `${sign}${hours.padStart(2, '0')}:${minutes}` : 'UTC';
  try {
    return AMBIGUOUS_ZONE.test(text) ? undefined : new Temporal.ZonedDateTime(0n, text).timeZoneId;
  } catch {
    return undefined;
  }
}

export function isZone(text: string): boolean {
  return zoneNamed(text) === text;
}

/** Throws a `RangeError` for a zone that is unknown, or an abbreviation that is ambiguous. */
export function parseZone(text: string): string {
  const zone = zoneNamed(text.trim().replaceAll(' ', '_'));
  if (zone !== undefined) return zone;
  const cause = AMBIGUOUS_ZONE.test(text.trim()) ? 'is ambiguous' : 'is not a time zone';
  throw new RangeError(`${quoted(text)} ${cause}: use a name such as Europe/Berlin or America/New_York, or UTC`);
}

/** The zone's name, which for null is that of the machine. A machine with an unknown one keeps UTC. */
export function zoneOrLocal(zone: string | null | undefined): string {
  return zone ?? zoneNamed(Intl.DateTimeFormat().resolvedOptions().timeZone ?? 'UTC') ?? 'UTC';
}

function inZone(epochMs: number, zone: string | null | undefined): Temporal.ZonedDateTime {
  return Temporal.Instant.fromEpochMilliseconds(Math.round(epochMs)).toZonedDateTimeISO(zoneOrLocal(zone));
}

/** A time that the change to summer time skips comes an hour later, and one that occurs twice is the first. */
function momentOf(day: Temporal.PlainDate, seconds: number, zone: string): number {
  const time = day.toPlainDateTime().add({ milliseconds: Math.round(1000 * seconds) });
  return time.toZonedDateTime(zone).epochMilliseconds;
}

export function repeats(showtime: Showtime | undefined): showtime is Showtime & { kind: 'daily' | 'weekly' } {
  return showtime?.kind === 'daily' || showtime?.kind === 'weekly';
}

/** The latest moment of a showtime up to `nowMs`, and the first after it, in milliseconds since 1970. */
export function occurrences(showtime: Showtime, nowMs: number): { last?: number; next?: number } {
  const moments = showtime.kind === 'after' ? [nowMs + showtime.seconds * 1000] : momentsNear(showtime, nowMs);
  return { last: moments.findLast((moment) => moment <= nowMs), next: moments.find((moment) => moment > nowMs) };
}

function momentsNear(showtime: Exclude<Showtime, { kind: 'after' }>, nowMs: number): number[] {
  const zone = zoneOrLocal(showtime.zone);
  if (showtime.kind === 'at') return [momentOf(Temporal.PlainDate.from(showtime.date), showtime.seconds, zone)];
  const today = inZone(nowMs, zone).toPlainDate();
  const reach = showtime.kind === 'daily' ? 1 : 7;
  const timesOn = ({ dayOfWeek }: Temporal.PlainDate): readonly number[] =>
    showtime.kind === 'daily'
      ? [showtime.seconds]
      : showtime.entries.flatMap(({ days, times }) => (days.includes(dayOfWeek) ? times : []));
  return Array.from({ length: 2 * reach + 1 }, (_, index) => today.add({ days: index - reach }))
    .flatMap((day) => timesOn(day).map((seconds) => momentOf(day, seconds, zone)))
    .sort((a, b) => a - b);
}

/** ISO 8601 in whole seconds, with the zone's offset: `2030-12-24T20:00:00+01:00`. */
export function isoTime(epochMs: number, zone: string | null | undefined): string {
  return inZone(epochMs, zone).toString({ timeZoneName: 'never', smallestUnit: 'second', roundingMode: 'halfExpand' });
}

/** `Friday 20:00 CET`, or with the date `Friday 24 May 2030 20:00 CEST`. */
export function spokenTime(epochMs: number, zone: string | null | undefined, withDate = false): string {
  const time = inZone(epochMs, zone);
  const day = time.toPlainDate().toLocaleString('en-GB', withDate ? { dateStyle: 'full' } : { weekday: 'long' });
  return `${day.replace(',', '')} ${time.toPlainTime().toString({ smallestUnit: 'minute' })} ${abbreviationOf(time)}`;
}

/** Each kind of English knows only the abbreviations of its own part of the world, and gives an offset for the rest. */
function abbreviationOf({ timeZoneId, epochMilliseconds, offset }: Temporal.ZonedDateTime): string {
  for (const locale of /^[+-]/.test(timeZoneId) ? [] : ['en-GB', 'en-US', 'en-AU', 'en-IN']) {
    const format = new Intl.DateTimeFormat(locale, { timeZone: timeZoneId, timeZoneName: 'short' });
    const name = format.formatToParts(epochMilliseconds).find(({ type }) => type === 'timeZoneName')?.value;
    if (name && !/\d/.test(name)) return name;
  }
  return `UTC${offset}`;
}
