import assert from 'node:assert/strict';
import { copyFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { test } from 'node:test';
import { setImmediate } from 'node:timers/promises';
import fc from 'fast-check';
import { BackgroundTasks } from '../../../src/screening/background-tasks.ts';
import { instantOf, PlaybackEngine } from '../../../src/screening/playback/engine.ts';
import { begin } from '../../../src/screening/playback/reducer.ts';
import { hasSpentLeftover } from '../../../src/screening/playback/relist.ts';
import { settingsOf, statusOf } from '../../../src/screening/playback/state.ts';
import { loadProgramme } from '../../../src/screening/programme/load.ts';
import { parseScheduleEntry } from '../../../src/time/schedule-parser.ts';
import { countingClip, ffmpeg, scratchFolder } from '../../support/clips.ts';
import { HandClock } from '../../support/hand-clock.ts';
import { until } from '../../support/wait.ts';
import { near, painted, rig } from '../rig.ts';

const FILMS = Object.fromEntries([...'abcdefgh'].map((title) => [title, painted(title, 10)]));
// It has no length that its first mark could be within, so it never opens.
FILMS.x = painted('x', 0);
const CLUB = { schedule: [parseScheduleEntry('daily 13:00')], timeZone: 'UTC' };
const ignore = () => undefined;

/** Playback alone, of films of ten seconds that are named by letters. */
async function playback(titles: string, more = {}, seed = '') {
  const [clock, { signal }] = [new HandClock(), new AbortController()];
  const config = { sources: [...titles].map((title) => FILMS[title]), film: { ffmpeg }, ...more };
  const { programme, first } = await loadProgramme(config, { clock, signal, seed, onFailure: ignore } as never);
  const services = { clock, signal, tasks: new BackgroundTasks(), frameTime: ignore, wake: ignore };
  const transition = begin(config, programme, first, instantOf(clock));
  const engine = new PlaybackEngine(transition, { ...services, onRequest: ignore, onFinish: ignore });
  const status = () => statusOf(engine.state, instantOf(clock));
  const pass = async (seconds: number) => {
    clock.ms += 1000 * seconds;
    engine.tick(false);
    await setImmediate();
    engine.tick(false);
    engine.report({ type: 'buffering', held: false });
    return status().title;
  };
  const list = (now: string) => {
    engine.report({ type: 'relisted', items: [...now].map((title) => ({ source: FILMS[title] })), isOutdated: false });
    return pass(0);
  };
  await pass(0);
  return { engine, status, pass, list, programme: () => settingsOf(engine.state).programme.join('') };
}

test('the film that is on goes on, even if it is removed, and the queue stays', async () => {
  const room = await playback('bdf');
  room.engine.submit({ type: 'append', items: [{ source: FILMS.h }] });
  await room.pass(10);
  await room.pass(3);
  assert.equal(await room.list('abeg'), 'd');
  assert.deepEqual(
    [room.programme(), room.status().position, hasSpentLeftover(room.engine.state)],
    ['abdegh', 3, false],
  );
  assert.equal(await room.pass(7), 'e');
  assert.ok(hasSpentLeftover(room.engine.state));
  await room.list('abeg');
  assert.equal(room.programme(), 'abegh');
});

test('a waiting room opens with what is now the first film', async () => {
  const room = await playback('bc', CLUB);
  assert.deepEqual([await room.list('abc'), await room.list('c'), room.status().state], ['a', 'c', 'waiting']);
});

test('a club keeps its place, also while its folder is away', async () => {
  const room = await playback('bcd', { ...CLUB, perShowing: 1 });
  await room.pass(3600);
  assert.equal(await room.pass(10), 'c');
  assert.deepEqual([await room.list('abcd'), await room.list(''), await room.list('abcd')], ['c', 'c', 'c']);
  assert.equal(await room.list('abd'), 'd');
});

test('a club that has run out goes on with a film that is added at the end', async () => {
  const room = await playback('a', { ...CLUB, perShowing: 1 });
  await room.pass(3600);
  assert.deepEqual([await room.pass(10), await room.list('ab'), await room.list('abc')], ['a', 'b', 'b']);
});

test('a showing whose films come back hours late is left for the next showtime', async () => {
  const room = await playback('a', { ...CLUB, perShowing: 1 });
  await room.list('x');
  for (const seconds of [3600, 7 * 3600]) await room.pass(seconds);
  assert.deepEqual([await room.list('a'), room.status().state], ['a', 'waiting']);
});

test('whatever comes and goes, a shuffle plays no film twice in a pass or twice running', async () => {
  const listing = fc.subarray([...'cdefgx']).map((more) => `ab${more.join('')}`);
  const changes = fc.array(fc.option(listing, { freq: 2 }), { minLength: 30 });
  const property = fc.asyncProperty(listing, changes, fc.string(), async (first, steps, seed) => {
    const room = await playback(first, { shuffle: true }, seed);
    const played: { title: string; round: number }[] = [];
    for (const step of steps) {
      played.push({ title: room.status().title, round: room.engine.state.current.round });
      if (step) assert.equal(await room.list(step), played.at(-1)?.title);
      assert.notEqual(await room.pass(10), played.at(-1)?.title);
    }
    const turns = played.filter(({ title }) => 'ab'.includes(title)).map(({ title, round }) => title + round);
    assert.equal(new Set(turns).size, turns.length);
  });
  await fc.assert(property, { seed: 15, numRuns: 60 });
});

test('a room follows its folder, and so does its guide', async (t) => {
  const [folder, clip] = [scratchFolder(), await countingClip({ seconds: 8 })];
  for (const name of ['a.mp4', 'b.mp4']) await copyFile(clip, join(folder, name));
  const room = await rig(t, { sources: [folder], hasGuide: true, watched: false });
  await room.clock.advance(1000);
  await rm(join(folder, 'b.mp4'));
  await copyFile(clip, join(folder, 'c.mp4'));
  await until(() => room.transport.settings().programme.join() === 'a,c.mp4');
  near(room.status().position, 1);
  await until(async () => {
    await room.clock.advance(1);
    return room.feed.channel.latest('guide')?.next[0].title === 'c';
  });
});
