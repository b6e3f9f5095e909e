import assert from 'node:assert/strict';
import { once } from 'node:events';
import { copyFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { test } from 'node:test';
import { parseShowtime } from '../../../src/time/showtime.ts';
import { parseTime } from '../../../src/time/timecode.ts';
import { countingClip, scratchFolder } from '../../support/clips.ts';
import { until } from '../../support/wait.ts';
import { near, painted, range, rig } from '../rig.ts';

const second = await countingClip({ seconds: 1 });

async function folderOf(...names: string[]) {
  const folder = scratchFolder();
  for (const name of names) await copyFile(second, join(folder, name));
  return folder;
}

test('a folder plays in natural order with no gap, each film opened and decoded ahead', async (t) => {
  const room = await rig(t, { sources: [await folderOf('10.mp4', '9.mp4')], loop: 1 });
  assert.equal(room.status().title, '9');
  await room.plays(range(1, 24));
  await until(() => room.started().length === 2);
  await room.plays(range(0, 24));
  assert.deepEqual([room.status().title, room.transport.settings().current], ['10', 1]);
  near(room.status().position, 0.96);
  const finished = once(room.screening, 'finished');
  await room.clock.advance(50);
  await finished;
});

test('next and previous go round, and a seek waits for the film that is opening', async (t) => {
  const room = await rig(t, { sources: ['a', 'b', 'c'].map((title) => painted(title, 10)) });
  room.transport.previous();
  assert.equal(room.status().title, 'c');
  room.transport.next();
  room.transport.next();
  room.seek('50%');
  await room.clock.advance(0);
  assert.deepEqual([room.status().title, room.status().position], ['b', 5]);
});

test('viewers are not shown the address of an item that is opening', async (t) => {
  const room = await rig(t, { sources: [painted('first', 100), 'rtmp://127.0.0.1:1/live/secret-key'] });
  room.transport.next();
  assert.equal(room.status().title, '127.0.0.1');
  room.transport.previous();
});

test('a shuffle plays everything once, and a showtime fixes its order', async (t) => {
  const titles = [...'abcdefghijklmnop'];
  const sources = titles.map((title) => painted(title, 1));
  const order = async (more = {}) =>
    (await rig(t, { sources, shuffle: true, watched: false, ...more })).transport.settings().programme;
  assert.deepEqual([...(await order())].sort(), titles);
  assert.notDeepEqual(await order(), await order());
  const showtime = parseShowtime('2090-01-01T20:00Z');
  assert.deepEqual(await order({ showtime }), await order({ showtime }));
});

test('items that fail are logged once, reported and skipped', async (t) => {
  const junk = join(scratchFolder(), 'junk.mp4');
  await writeFile(junk, Buffer.alloc(5000, 0x80));
  const room = await rig(t, { sources: ['/no/such/film.mp4', junk, painted('good', 1)], watched: false });
  const errors: string[] = [];
  room.screening.on('error', ({ kind }) => errors.push(kind));
  await until(async () => {
    await room.clock.advance(1000);
    return room.clock.ms > 25_000;
  });
  assert.equal(errors.length, 2);
  assert.equal(errors[0], 'not-found');
  assert.deepEqual(
    room.log.map((line) => line.split(': ')[0]),
    ['skipped /no/such/film.mp4', `skipped ${junk}`],
  );
});

test('a programme with nothing to play is refused at the start', async (t) => {
  await assert.rejects(rig(t, { sources: ['/no/such/film.mp4'] }), { kind: 'not-found' });
  await assert.rejects(rig(t, { sources: [second], start: parseTime('5') }), /nothing to play from 0:05/);
});

test('when every item has failed a card says so, until one plays again', async (t) => {
  const film = join(await folderOf('only.mp4'), 'only.mp4');
  const room = await rig(t, { sources: [film], waitsForViewer: true, watched: false });
  await rm(film);
  room.feed.watch();
  const passing = (check: () => unknown) =>
    until(async () => {
      await room.clock.advance(200);
      return check();
    });
  await passing(() => room.status().notice);
  assert.match(room.status().notice ?? '', /^Nothing in the programme can be played/);
  assert.match(room.log.join(), /skipped .*only/);
  await copyFile(second, film);
  await passing(() => room.status().notice === null && room.seen.some((frame) => frame > 0));
});

test('queue adds to the end, and refuses what cannot or may not be played', async (t) => {
  const room = await rig(t, { sources: [painted('first', 1)], watched: false });
  await room.clock.advance(500);
  await assert.rejects(room.transport.queue('/no/such/film.mp4'), { kind: 'not-found' });
  await assert.rejects(
    room.transport.queue(second, { permit: () => Promise.reject(new Error('not here')) }),
    /not here/,
  );
  await room.transport.queue(painted('second', 1));
  assert.deepEqual(room.transport.settings().programme, ['first', 'second']);
  await room.clock.advance(600);
  assert.equal(room.status().title, 'second');
});

test('with no source the built-in reel plays', async (t) => {
  const room = await rig(t, {});
  await room.rolling();
  await room.clock.advance(100);
  await until(() => room.seen.length >= 3);
  assert.equal(room.status().duration, null);
});

test('a time of day keeps counting down when the programme fails after its one showing', async (t) => {
  const film = join(await folderOf('only.mp4'), 'only.mp4');
  const room = await rig(t, { sources: [film], loop: 1, showtime: parseShowtime('12:10Z'), watched: false });
  await rm(film);
  await room.clock.advance(602_000);
  await until(() => room.status().notice);
  assert.equal(room.status().state, 'waiting');
});
