import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { parseScheduleEntry } from '../../src/time/schedule-parser.ts';
import { isoTime, occurrences, parseZone, spokenTime } from '../../src/time/showtime.ts';

const weekly = (zone, ...texts) => ({ kind: 'weekly', entries: texts.map(parseScheduleEntry), zone });

/** The next showtimes after a moment, as the zone's clocks show them. */
function following(showtime, from: string, count: number) {
  let epochMs = Date.parse(from);
  return Array.from({ length: count }, () => {
    epochMs = occurrences(showtime, epochMs).next;
    return isoTime(epochMs, showtime.zone);
  });
}

test('days and times are read as people type them', () => {
  for (const [text, days, hours] of [
    ['Fri 20:00', [5], [20]],
    ['friday 8pm', [5], [20]],
    [' Fridays at 8 P.M. ', [5], [20]],
    ['8:30pm on Thurs', [4], [20.5]],
    ['Mon-Fri 12:30', [1, 2, 3, 4, 5], [12.5]],
    ['Fri – Mon 20h', [5, 6, 7, 1], [20]],
    ['Sat,Sun 15:00', [6, 7], [15]],
    ['tues & weds 19.45', [2, 3], [19.75]],
    ['weekends at noon and 7pm', [6, 7], [12, 19]],
    ['every day 00:00', [1, 2, 3, 4, 5, 6, 7], [0]],
    ['everyday @ 9pm', [1, 2, 3, 4, 5, 6, 7], [21]],
    ['Mon thru Wed 9am', [1, 2, 3], [9]],
    ['daily 22:30', [1, 2, 3, 4, 5, 6, 7], [22.5]],
  ]) {
    assert.deepEqual(parseScheduleEntry(text), { days, times: hours.map((hour) => 3600 * hour) }, text);
  }
});

test('what is ambiguous or wrong is refused with the cause', () => {
  for (const [text, cause] of Object.entries({
    'Fri 8': /morning or evening/,
    'Fri 20 15': /an hour, minutes or a date/,
    'T 20:00': /tuesday or thursday/,
    'Fri midnight': /start or the end of the day/,
    'Fri 12am': /start or the end of the day/,
    'Fri 25:00': /not a time of day/,
    'Fri 20:00 CET': /time-zone/,
    'Fri 20:00, Sat 15:00': /an entry of its own/,
    '20:00': /names no day/,
    Friday: /names no time/,
  })) {
    assert.throws(() => parseScheduleEntry(text), cause, text);
  }
  assert.throws(() => parseZone('EST'), /ambiguous/);
  assert.throws(() => parseZone('Mars/Olympus'), /not a time zone/);
  assert.equal(parseZone('america/new york'), 'America/New_York');
});

test('a showtime keeps its hour across both changes of the clocks, and comes once on those days', () => {
  assert.deepEqual(following(weekly('Europe/Berlin', 'daily 02:30'), '2030-03-29T12:00Z', 3), [
    '2030-03-30T02:30:00+01:00',
    '2030-03-31T03:30:00+02:00',
    '2030-04-01T02:30:00+02:00',
  ]);
  assert.deepEqual(following(weekly('Europe/Berlin', 'daily 02:30'), '2030-10-26T12:00Z', 2), [
    '2030-10-27T02:30:00+02:00',
    '2030-10-28T02:30:00+01:00',
  ]);
  assert.equal(spokenTime(Date.parse('2030-12-27T19:00Z'), 'Europe/Berlin'), 'Friday 20:00 CET');
  assert.equal(spokenTime(Date.parse('2030-07-06T00:00Z'), 'America/New_York', true), 'Friday 5 July 2030 20:00 EDT');
});

test("a weekly showtime falls on its day and time by the system's own zone tables, about a week after the last", () => {
  const zones = fc.constantFrom('Europe/Berlin', 'America/Santiago', 'Australia/Lord_Howe', 'Pacific/Kiritimati');
  const property = fc.property(zones, fc.integer({ min: 1.8e12, max: 2e12 }), (timeZone, nowMs) => {
    const { last, next } = occurrences(weekly(timeZone, 'Sun 20:00'), nowMs);
    const clock = new Intl.DateTimeFormat('en-GB', { timeZone, weekday: 'short', hour: '2-digit', minute: '2-digit' });
    for (const moment of [last, next]) assert.match(clock.format(moment), /^Sun,? 20:00$/);
    assert.ok(last <= nowMs && nowMs < next && Math.abs((next - last) / 3_600_000 - 168) <= 1);
  });
  fc.assert(property, { seed: 15, numRuns: 100 });
});
