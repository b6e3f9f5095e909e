import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { occurrences, parseShowtime } from '../../src/time/showtime.ts';
import { parseSpeed } from '../../src/time/speed.ts';
import { formatTime, parseTime } from '../../src/time/timecode.ts';

const SEEDED = { seed: 6, numRuns: 1500 };
const NOW = Date.parse('2030-03-30T12:00Z');

test('times', () => {
  const read = (text: string) => Object.values(parseTime(text));
  assert.deepEqual(read('90'), ['seconds', 90, false]);
  assert.deepEqual(read(' 0:01:30.5 '), ['seconds', 90.5, false]);
  assert.deepEqual(read('-1:30'), ['seconds', -90, true]);
  assert.deepEqual(read('+50%'), ['percent', 50, true]);
  assert.deepEqual(read('2250F'), ['frames', 2250, false]);
  for (const wrong of ['', '1:75', '1:60:00', '101%', '1.5f', '1e3', '--1', '1:2:3:4']) {
    assert.throws(() => parseTime(wrong), /is not a time: use 90, 1:30/, wrong);
  }
});

test('a time reads back as it was written', () => {
  const property = fc.property(fc.nat(1_000_000), (seconds) => parseTime(formatTime(seconds)).value === seconds);
  fc.assert(property, SEEDED);
});

test('speeds', () => {
  assert.deepEqual(['1/3', '1.5x', '-2', '.25'].map(parseSpeed), [1 / 3, 1.5, -2, 0.25]);
  for (const wrong of ['0', '5', '1/0', '1/5', 'fast']) assert.throws(() => parseSpeed(wrong), /use 1\/4 to 4/);
});

test('showtimes, across a change to summer time', () => {
  const next = (text: string, now = NOW) => new Date(occurrences(parseShowtime(text), now).next as number).toJSON();
  assert.equal(next('+1h30m'), '2030-03-30T13:30:00.000Z');
  assert.equal(next('20:00 Europe/Berlin'), '2030-03-30T19:00:00.000Z');
  assert.equal(next('20:00 CET'), '2030-03-30T19:00:00.000Z');
  assert.equal(next('10:00 Europe/Berlin'), '2030-03-31T08:00:00.000Z');
  assert.equal(next('2030-12-24T20:00-05:30'), '2030-12-25T01:30:00.000Z');
  assert.equal(next('2030-12-24T20:00:05.250Z'), '2030-12-24T20:00:05.250Z');
  for (const wrong of [
    '24:00',
    '+',
    '10m',
    '2030-02-30T20:00Z',
    '20:00 Mars/Olympus',
    '20:00 BST',
    '20:00 est',
    '2030-12-24',
  ]) {
    assert.throws(() => parseShowtime(wrong), /is not a showtime: use 20:00/, wrong);
  }
});

test('any text gives finite numbers, or a RangeError with no control characters', () => {
  const pieces = [
    '0',
    '9',
    '20',
    '59',
    '2030-12-24',
    '9'.repeat(30),
    'UTC',
    'Asia/Tokyo',
    '\x1b[2J',
    ...':.+-%fxsmhdTZ/ ',
  ];
  const text = fc.oneof(fc.string({ unit: 'binary' }), fc.string({ unit: fc.constantFrom(...pieces), maxLength: 6 }));
  const readers = [
    (input: string) => [parseTime(input).value],
    (input: string) => [parseSpeed(input)],
    (input: string) => Object.values(occurrences(parseShowtime(input), NOW)).filter((ms) => ms !== undefined),
  ];
  const property = fc.property(text, (input) =>
    readers.every((read) => {
      try {
        return read(input).length > 0 && read(input).every(Number.isFinite);
      } catch (error) {
        return error instanceof RangeError && /is not a/.test(error.message) && !/\p{Cc}/u.test(error.message);
      }
    }),
  );
  fc.assert(property, SEEDED);
});

test('a showtime may be on the twelve-hour clock, except for the ambiguous 12am', () => {
  const same = { '8pm': '20:00', '8:30 P.M. UTC': '20:30 UTC', '12pm': '12:00', '2030-12-24 9am': '2030-12-24 09:00' };
  for (const [typed, meant] of Object.entries(same)) assert.deepEqual(parseShowtime(typed), parseShowtime(meant));
  for (const typed of ['12am', '12:00 am', '13pm', '0pm', '8']) assert.throws(() => parseShowtime(typed), RangeError);
});
