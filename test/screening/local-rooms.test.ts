import assert from 'node:assert/strict';
import { once } from 'node:events';
import { rm } from 'node:fs/promises';
import { type AddressInfo, createServer } from 'node:net';
import { getPriority } from 'node:os';
import { test } from 'node:test';
import pino from 'pino';
import { LocalRooms } from '../../src/screening/local-rooms.ts';
import { parseShowtime } from '../../src/time/showtime.ts';
import { parseTime } from '../../src/time/timecode.ts';
import { colourClip, countingClip, frameNumber } from '../support/clips.ts';
import { HandClock } from '../support/hand-clock.ts';
import { until } from '../support/wait.ts';
import { near, painted, watchedFfmpeg } from './rig.ts';

const [a, b, c] = ['a', 'b', 'c'].map((title) => painted(title, 100));

function openRooms(t) {
  const clock = new HandClock();
  const processes = watchedFfmpeg();
  const local = new LocalRooms({ logger: pino({ enabled: false }), clock });
  t.after(() => local.close());
  const apply = async (rooms: Record<string, object>, maxPrivate?: number) => {
    const playbacks = Object.entries(rooms).map(([name, room]: [string, { film?: object }]) => ({
      name,
      ...room,
      film: { ...room.film, ffmpeg: processes.ffmpeg },
    }));
    await local.apply({ rooms: playbacks, maxPrivate });
    await clock.advance(0);
  };
  return { local, clock, apply, ...processes, status: () => local.list()[0].feed.status() };
}

test('a reload keeps the rooms that stay, and their film where it was', async (t) => {
  const { local, clock, apply, status } = openRooms(t);
  await apply({ main: { sources: [a, b] }, late: { sources: [b] } });
  const [main] = local.list();
  local.screening('main')?.transport.setVolume(40);
  await local.screening('main')?.transport.queue(painted('queued', 5));
  await clock.advance(30_000);

  await apply({ main: { sources: [c, a], title: 'Main', loop: 3 }, early: { sources: [b] } });
  assert.deepEqual(
    local.list().map(({ name }) => name),
    ['main', 'early'],
  );
  assert.equal(local.list()[0], main);
  assert.equal(main.title, 'Main');
  const { programme, current, volume, loop } = local.screening('main')?.transport.settings() ?? {};
  assert.deepEqual([programme, current, volume, loop], [['c', 'a', 'queued'], 1, 40, 3]);
  near(status().position, 30);

  await apply({ main: { sources: [c, a], film: { maxFps: 5 } } });
  assert.deepEqual([status().title, status().position], ['a', 30]);
  await apply({ main: { sources: [b] } });
  assert.deepEqual([status().title, status().position], ['b', 0]);
});

test('a reload with nothing to play in one room changes no room', async (t) => {
  const { local, apply, status } = openRooms(t);
  await apply({ main: { sources: [a] } });
  const rooms = { main: { sources: [b] }, fresh: { sources: [c] }, bad: { sources: ['/no/such/film.mp4'] } };
  await assert.rejects(apply(rooms), { kind: 'not-found' });
  assert.deepEqual([local.list().length, status().title], [1, 'a']);
});

test('a reload leaves a countdown running, and can set, move or lift it', async (t) => {
  const { clock, apply, status } = openRooms(t);
  const withShowtime = (text?: string) => apply({ main: { sources: [a, b], showtime: text && parseShowtime(text) } });
  await withShowtime();
  await withShowtime('+10m');
  await clock.advance(60_000);
  await withShowtime('+10m');
  near(status().startsIn, 540);
  await withShowtime('11:59Z');
  assert.deepEqual([status().title, status().position], ['b', 20]);
  await withShowtime('+1h');
  await withShowtime();
  assert.deepEqual([status().state, status().title], ['playing', 'a']);
});

test('a private screening starts at the shared moment, goes its own way, and stops its decoder', async (t) => {
  const { local, clock, apply, status, alive } = openRooms(t);
  await apply({ main: { sources: [await countingClip({ seconds: 20 })] } });
  await clock.advance(4000);
  const own = await local.list()[0].openPrivate();
  const shows = (n: number) => until(() => own.feed.frame && frameNumber(own.feed.frame) === n);
  own.feed.watch();
  await shows(100);
  await own.send({ type: 'pause' });
  await clock.advance(1000);
  await own.send({ type: 'seek', to: parseTime('1') });
  await shows(25);
  assert.deepEqual([status().state, status().position], ['playing', 5]);
  assert.ok(alive().length > 0);
  await own.close();
  assert.deepEqual(alive(), []);
});

test("a private screening's decoders give way to the room's", async (t) => {
  const { local, apply, alive } = openRooms(t);
  await apply({ main: { sources: [await countingClip({ seconds: 20 })] } });
  const own = await local.list()[0].openPrivate();
  own.feed.watch();
  const lowered = Math.min(19, getPriority() + 10);
  await until(() => alive().length === 1 && getPriority(alive()[0].child.pid) === lowered);
  local.list()[0].feed.watch();
  await until(() => alive().length === 2);
  assert.equal(getPriority(alive()[1].child.pid), getPriority());
});

test('private screenings have a cap over all rooms, and can be turned off', async (t) => {
  const { local, apply } = openRooms(t);
  const rooms = { main: { sources: [a] }, late: { sources: [b] } };
  await apply(rooms, 2);
  const [main, late] = local.list();
  const [first] = await Promise.all([main.openPrivate(), late.openPrivate()]);
  await assert.rejects(main.openPrivate(), /are taken/);
  await first.close();
  await main.openPrivate();
  await apply(rooms, 0);
  await assert.rejects(main.openPrivate(), /turned off/);
});

test('a room whose film has gone does not hold up a reload that leaves its programme alone', async (t) => {
  const { local, apply } = openRooms(t);
  const sources = [await colourClip('red')];
  await apply({ main: { sources } });
  await rm(sources[0]);
  await apply({ main: { sources, title: 'Renamed' } });
  assert.equal(local.list()[0].title, 'Renamed');
});

test('closing cuts short a source that is slow to open', async (t) => {
  const { local, apply } = openRooms(t);
  const silent = createServer().listen(0, '127.0.0.1');
  t.after(() => silent.close());
  await once(silent, 'listening');
  const sources = [`http://127.0.0.1:${(silent.address() as AddressInfo).port}/film.mp4`];
  const refused = assert.rejects(apply({ main: { sources } }), { name: 'AbortError' });
  const [socket] = await once(silent, 'connection');
  await local.close();
  await refused;
  socket.destroy();
});
