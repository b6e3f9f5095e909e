// Schedules on a clock that moves by hand, and the guide that tells them ahead. The clock starts on a Saturday at noon.
import assert from 'node:assert/strict';
import { PassThrough } from 'node:stream';
import { test } from 'node:test';
import { parseScheduleEntry } from '../../src/time/schedule-parser.ts';
import { parseShowtime } from '../../src/time/showtime.ts';
import { NOON } from '../support/hand-clock.ts';
import { until } from '../support/wait.ts';
import { near, painted, rig } from './rig.ts';

const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];
const films = () => [painted('a', 600), painted('b', 1200), painted('c', 300), painted('d', 900)];

async function club(t, schedule: string[], more = {}) {
  const options = { sources: films(), schedule: schedule.map(parseScheduleEntry), timeZone: 'UTC', ...more };
  const room = await rig(t, { hasGuide: true, watched: false, ...options });
  const guide = async () => {
    await room.clock.advance(400);
    return room.feed.channel.latest('guide');
  };
  /** The wall clock jumps to just before this moment, as after a sleep of the machine, and then runs past it. */
  const skipTo = async (epochMs: number) => {
    if (room.status().state === 'waiting') room.clock.epochAtZero += Math.max(0, epochMs - 3000 - room.clock.epoch());
    await room.clock.advance(epochMs - room.clock.epoch());
  };
  return { ...room, guide, skipTo, showing: () => [room.status().state, room.status().title] };
}

for (const [name, schedule, more] of [
  ['a film a week', ['Fri 20:00'], { perShowing: 1 }],
  ['shuffled double features', ['Sat,Sun 3pm'], { perShowing: 2, shuffle: true }],
  ['the whole programme daily', ['daily 22:30'], { shuffle: true }],
  ['a shuffled channel at double speed', [], { shuffle: true, speed: 2 }],
  ['a daily showtime', [], { shuffle: true, loop: 2, showtime: parseShowtime('13:00') }],
]) {
  test(`the guide comes true for ${name}`, async (t) => {
    const room = await club(t, schedule, more);
    const { next } = await room.guide();
    assert.equal(next.length, 10);
    for (const [index, { title, start }] of next.entries()) {
      if (start - room.clock.epoch() > HOUR) await room.skipTo(next[index - 1]?.end + 1000 || room.clock.epoch());
      await room.skipTo(start + 2000);
      assert.deepEqual(room.showing(), ['playing', title]);
      near(room.status().position, 2 * (more.speed ?? 1), 1);
      assert.notEqual(title, next[index - 1]?.title);
    }
  });
}

test('a weekly club waits under its showtime, with one film for each Friday', async (t) => {
  const room = await club(t, ['Fri 20:00'], { perShowing: 1, timeZone: 'Europe/Berlin' });
  const { showtime, now, next } = await room.guide();
  assert.deepEqual([showtime, now], ['Friday 20:00 CEST', null]);
  assert.deepEqual(
    next.slice(0, 5).map(({ title, start }) => [title, (start - NOON - 6 * HOUR) / DAY]),
    [...'abcda'].map((title, week) => [title, 6 + 7 * week]),
  );
});

test('a machine that sleeps through showings uses up no film, and joins the one that is on', async (t) => {
  const room = await club(t, ['daily 13:00'], { perShowing: 1 });
  room.clock.epochAtZero += 2 * DAY + 3 * HOUR;
  await room.clock.advance(2000);
  assert.deepEqual(room.showing(), ['waiting', 'a']);
  near(room.status().startsIn, 22 * 3600 - 2);
  room.clock.epochAtZero += 4 * DAY - 2 * HOUR + 5 * MINUTE;
  await room.clock.advance(2000);
  assert.deepEqual(room.showing(), ['playing', 'a']);
  near(room.status().position, 304);
});

test('a clock that is set back brings an earlier showtime, but never the same showing twice', async (t) => {
  const room = await club(t, ['daily 11:00'], { perShowing: 1 });
  room.clock.epochAtZero -= 2 * HOUR;
  await room.clock.advance(2000);
  near(room.status().startsIn, 3598);
  await room.skipTo(NOON - HOUR + 11 * MINUTE - 10 * MINUTE);
  await room.clock.advance(10 * MINUTE);
  room.clock.epochAtZero -= HOUR;
  await room.clock.advance(2000);
  assert.deepEqual(room.showing(), ['waiting', 'b']);
  assert.ok(room.status().startsIn > 24 * 3600);
});

test('a showing that runs into the next plays to its end, and that showtime is skipped', async (t) => {
  const { next } = await (await club(t, ['daily 13:00, 13:05, 13:30'], { perShowing: 1 })).guide();
  assert.deepEqual(
    next.slice(0, 3).map(({ title, start }) => `${title} ${new Date(start).toJSON().slice(8, 16)}`),
    ['a 01T13:00', 'b 01T13:30', 'c 02T13:00'],
  );
});

test('wait takes back a showing that was started early', async (t) => {
  const room = await club(t, [], { showtime: parseShowtime('+1h') });
  room.transport.play();
  await room.clock.advance(11 * MINUTE);
  await room.screening.send({ type: 'wait' });
  await room.clock.advance(0);
  assert.deepEqual(room.showing(), ['waiting', 'a']);
  near(room.status().startsIn, 49 * 60);
  await assert.rejects((await club(t, [])).screening.send({ type: 'wait' }), /no showtime to wait for/);
});

test('a pause leaves the future open, and a seek moves it', async (t) => {
  const room = await club(t, []);
  room.transport.pause();
  const paused = await room.guide();
  assert.deepEqual([paused.now.title, paused.now.end, paused.next], ['a', null, []]);
  room.seek('9:00');
  room.transport.play();
  near((await room.guide()).next[0].start, NOON + MINUTE, 1000);
});

test('the pre-show loops until showtime, and comes back after the showing', async (t) => {
  const wide = (title, width) => ({ ...painted(title, 1), width });
  const room = await club(t, ['daily 12:00:03'], {
    ...{ sources: [wide('film', 12)], preShow: [wide('trailer', 14), wide('advert', 16)], watched: true },
  });
  const widths = [];
  room.feed.on('frame', ({ width }) => width !== widths.at(-1) && widths.push(width));
  await until(async () => {
    await room.clock.advance(20);
    return room.clock.ms > 4500;
  });
  assert.deepEqual(widths, [14, 16, 14, 12, 14]);
});

test('a film that is a few frames longer than its slot does not cost the next showing', async (t) => {
  const sources = [painted('a', 1800.08), painted('b', 1800)];
  const room = await club(t, ['daily 13:00, 13:30'], { sources, perShowing: 1 });
  assert.equal((await room.guide()).next[1].start, NOON + 90 * MINUTE);
  await room.skipTo(NOON + 61 * MINUTE);
  await room.clock.advance(30 * MINUTE);
  assert.deepEqual(room.showing(), ['playing', 'b']);
  near(room.status().position, 60);
});

test('a clock that is set back during a showing does not bring it again', async (t) => {
  const room = await club(t, ['daily 13:00'], { perShowing: 1 });
  await room.skipTo(NOON + HOUR + 1000);
  room.clock.epochAtZero -= HOUR;
  await room.clock.advance(10 * MINUTE);
  assert.ok(room.status().startsIn > 24 * 3600);
});

test('a film with no end is not joined days after its showtime', async (t) => {
  assert.equal((await club(t, ['Wed 20:00'], { sources: [painted('live')] })).status().state, 'waiting');
  assert.equal((await club(t, ['Sat 11:00'], { sources: [painted('live')] })).status().state, 'playing');
});

test('a film that is slow to open holds up only the rest of the guide', async (t) => {
  const room = await club(t, [], { sources: [painted('a', 600), painted('b', 600), new PassThrough()] });
  await room.clock.advance(4000);
  const { now, next } = await room.guide();
  assert.deepEqual([now.title, ...next.map(({ title }) => title)], ['a', 'b']);
  room.transport.next();
  await room.clock.advance(4000);
  await until(async () => (await room.guide()).now.title === 'b');
});
