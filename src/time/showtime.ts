import { safeText } from '../terminal/safe-text.ts';

/** When a programme begins, as plain data. A `zone` is an offset such as `+01:00` or an IANA name; null is local. */
export type Showtime =
  | { readonly kind: 'after'; readonly seconds: number }
  | { readonly kind: 'daily'; readonly seconds: number; readonly zone: string | null }
  | { readonly kind: 'at'; readonly epochMs: number };

const DAY_MS = 86_400_000;
const DELAY = /^\+(?:(\d+(?:\.\d+)?)d)?(?:(\d+(?:\.\d+)?)h)?(?:(\d+(?:\.\d+)?)m)?(?:(\d+(?:\.\d+)?)s)?$/i;
const CLOCK = /^(?:(\d{4}-\d\d-\d\d)[T ])?([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))? ?([a-z+-][\w/:+-]*)?$/i;
const OFFSET = /^(?:z|(?:utc|gmt)?(?:([+-])(0?\d|1[0-4])(?::?([0-5]\d))?)?)$/i;
// Intl takes BST for Bangladesh, AST for Alaska, and EST for winter time all year round.
const AMBIGUOUS_ZONE = /^(?!utc|gmt|[cew]et)[a-z]{3}$/i;
const FORMS = 'use 20:00, 2030-12-24T20:00+01:00, "2030-12-24 20:00 Europe/Berlin" or +10m';

/** Reads a time of day, a date and time (either with a zone), or a delay. Throws a `RangeError` otherwise. */
export function parseShowtime(text: string): Showtime {
  const showtime = text.length <= 80 && (parseDelay(text.trim()) ?? parseClock(text.trim()));
  if (!showtime) throw new RangeError(`"${safeText(text)}" is not a showtime: ${FORMS}`);
  return showtime;
}

function parseDelay(text: string): Showtime | undefined {
  const match = DELAY.exec(text);
  if (!match || text === '+') return undefined;
  const seconds = [86_400, 3600, 60, 1].reduce((sum, unit, index) => sum + unit * Number(match[index + 1] ?? 0), 0);
  return { kind: 'after', seconds };
}

function parseClock(text: string): Showtime | undefined {
  const [, date, hour, minute, second = 0, zone = null] = CLOCK.exec(text) ?? [];
  if (hour === undefined || !isZone(zone)) return undefined;
  const seconds = 3600 * Number(hour) + 60 * Number(minute) + Number(second);
  if (date === undefined) return { kind: 'daily', seconds, zone };
  const midnight = new Date(`${date}T00:00Z`);
  // Date rolls 30 February over into March.
  if (!midnight.toJSON()?.startsWith(date)) return undefined;
  return { kind: 'at', epochMs: toEpochMs(midnight.getTime() + Math.round(seconds * 1000), zone) };
}

function isZone(zone: string | null): boolean {
  if (zone !== null && AMBIGUOUS_ZONE.test(zone)) return false;
  try {
    return Number.isFinite(offsetMs(zone, 0));
  } catch {
    return false;
  }
}

/** How far a zone's clocks are ahead of UTC at a moment. */
function offsetMs(zone: string | null, epochMs: number): number {
  if (zone === null) return -60_000 * new Date(epochMs).getTimezoneOffset();
  let offset = OFFSET.exec(zone);
  if (!offset) {
    const parts = new Intl.DateTimeFormat('en', { timeZone: zone, timeZoneName: 'longOffset' }).formatToParts(epochMs);
    offset = /(?:([+-])(\d+):(\d+)[:\d]*)?$/.exec(parts.find(({ type }) => type === 'timeZoneName')?.value ?? '');
  }
  const [, sign, hours = 0, minutes = 0] = offset ?? [];
  return (sign === '-' ? -60_000 : 60_000) * (60 * Number(hours) + Number(minutes));
}

/** The moment at which a zone's clocks show what UTC's show at `clockMs`. Two rounds, since the offset may change. */
function toEpochMs(clockMs: number, zone: string | null): number {
  return clockMs - offsetMs(zone, clockMs - offsetMs(zone, clockMs));
}

/** The times of day on either side of `nowMs`, or the one moment that any other showtime names. In epoch ms. */
export function occurrences(showtime: Showtime, nowMs: number): { last?: number; next?: number } {
  const moments: number[] = [];
  if (showtime.kind === 'after') moments.push(nowMs + showtime.seconds * 1000);
  else if (showtime.kind === 'at') moments.push(showtime.epochMs);
  else {
    const today = Math.floor((nowMs + offsetMs(showtime.zone, nowMs)) / DAY_MS);
    for (const day of [today - 1, today, today + 1]) {
      moments.push(toEpochMs(day * DAY_MS + showtime.seconds * 1000, showtime.zone));
    }
  }
  return { last: moments.findLast((moment) => moment <= nowMs), next: moments.find((moment) => moment > nowMs) };
}
