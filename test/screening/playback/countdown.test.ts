import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parseShowtime } from '../../../src/time/showtime.ts';
import { countingClip } from '../../support/clips.ts';
import { until } from '../../support/wait.ts';
import { near, painted, range, rig } from '../rig.ts';

const HOUR_MS = 3_600_000;

/** An idle room at noon UTC, with films of ten and fifty minutes. */
function roomWith(t, showtime: string, more = {}) {
  const sources = [painted('short', 600), painted('feature', 3000)];
  return rig(t, { sources, showtime: parseShowtime(showtime), watched: false, ...more });
}

test('until showtime the reel plays under the title and a countdown, and then the film from its first frame', async (t) => {
  const sources = [await countingClip()];
  const room = await rig(t, { sources, title: 'Film night', showtime: parseShowtime('+2s') });
  await until(() => room.feed.frame);
  assert.notEqual(room.feed.frame?.width, 160);
  const { state, title, startsIn } = room.status();
  assert.deepEqual({ state, title, startsIn }, { state: 'waiting', title: 'Film night', startsIn: 2 });
  assert.throws(() => room.screening.fork(), /not started/);
  await room.clock.advance(1900);
  assert.equal(room.started().length, 1);
  await room.clock.advance(100);
  await until(() => room.feed.frame?.width === 160);
  await room.plays(range(1, 5));
  assert.deepEqual([room.status().state, room.status().startsIn, room.started().length], ['playing', null, 1]);
});

for (const [showtime, more, title, position] of [
  ['11:55Z', {}, 'short', 300],
  ['2030-06-01T13:30+02:00', {}, 'feature', 1200],
  ['2020-01-01T00:58Z', {}, 'short', 120],
  ['11:50Z', { speed: 2 }, 'feature', 600],
  ['10:30Z', { loop: 2 }, 'feature', 1200],
] as const) {
  test(`started at noon with showtime ${showtime} ${JSON.stringify(more)}, it is ${position} s into ${title}`, async (t) => {
    const { status } = await roomWith(t, showtime, more);
    assert.deepEqual([status().state, status().title], ['playing', title]);
    near(status().position, position);
  });
}

test('a time of day that is over means tomorrow, and a date that is over has ended', async (t) => {
  near((await roomWith(t, '10:00Z', { loop: 1 })).status().startsIn, 22 * 3600);
  near((await roomWith(t, '20:00Z')).status().startsIn, 8 * 3600);
  assert.equal((await roomWith(t, '2030-06-01T10:00Z', { loop: 1 })).status().state, 'stopped');
});

test('the passes that were missed count, and then the time of day comes round again', async (t) => {
  const room = await roomWith(t, '10:30Z', { loop: 2 });
  await room.clock.advance(HOUR_MS / 2 + 1000);
  assert.deepEqual([room.status().state, room.status().title], ['waiting', 'short']);
  near(room.status().startsIn, 22 * 3600 - 1);
});

test('a jump of the wall clock moves a countdown, but not a delay or a film that is playing', async (t) => {
  const [room, delayed] = [await roomWith(t, '14:00Z'), await roomWith(t, '+10m')];
  await room.clock.advance(0);
  let changes = 0;
  room.feed.on('change', () => changes++);
  for (const { clock } of [room, delayed]) {
    clock.epochAtZero += HOUR_MS;
    await clock.advance(5000);
  }
  assert.equal(changes, 1);
  near(room.status().startsIn, 3595);
  near(delayed.status().startsIn, 595);

  room.clock.epochAtZero += 1.25 * HOUR_MS;
  await room.clock.advance(5000);
  assert.equal(room.status().title, 'feature');
  near(room.status().position, 310);
  room.clock.epochAtZero -= 5 * HOUR_MS;
  await room.clock.advance(5000);
  near(room.status().position, 315);
});

test('play starts ahead of showtime, which then passes unnoticed', async (t) => {
  const room = await roomWith(t, '+10s');
  room.transport.play();
  await room.clock.advance(30_000);
  near(room.status().position, 30);
});
