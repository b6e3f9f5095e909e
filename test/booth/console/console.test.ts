import assert from 'node:assert/strict';
import { dirname } from 'node:path';
import { type TestContext, test } from 'node:test';
import blessed from 'blessed';
import { pino } from 'pino';
import { openConsole } from '../../../src/booth/console/console.ts';
import { CONSOLE_KEYS } from '../../../src/booth/console/keymap.ts';
import { colourClip, ffmpeg } from '../../support/clips.ts';
import { until } from '../../support/wait.ts';
import { MemoryConnection, type MemoryConnectionOptions } from '../../viewer/memory-connection.ts';
import { openBooth } from '../harness.ts';

const [red, blue] = await Promise.all([
  colourClip('0xc80000', 100, 'Red.mp4'),
  colourClip('0x0000c8', 100, 'Blue.mp4'),
]);

async function startConsole(t: TestContext, options: MemoryConnectionOptions = {}, earlierOutput = '') {
  const server = await openBooth(t, { main: [red, blue], late: [blue] }, { folders: [dirname(red)] });
  const operator = new MemoryConnection({ protocol: 'ssh', user: 'booth', ...options });
  operator.write(Buffer.from(earlierOutput));
  const stop = new AbortController();
  const faults: string[] = [];
  const log = pino({}, { write: (line) => faults.push(line) });
  const done = openConsole(operator, { booth: server.booth, rooms: server.localRooms, log, signal: stop.signal });
  t.after(async () => {
    stop.abort();
    await done;
    assert.deepEqual(faults, []);
  });
  return { ...server, operator, stop, done };
}

test('the console shows the preview, timeline, programme and viewers at 80x24', async (t) => {
  const { operator, join, run } = await startConsole(t);
  join({ user: 'main', cols: 100, rows: 30 });
  for (const line of ['pause', 'in 25%', 'out 75%', 'seek 50']) await run(line);
  await operator.sees([200, 0, 0], 18, 14);
  await operator.shows(/PAUSED +0:50 \/ 1:40 .* in 0:25 .* out 1:15/);
  await operator.shows(/^ ·{19}\[━{19} ─{18}\]·{19}/m);
  await operator.shows(/► 1 +Red.*\n.* 2 +Blue/);
  await operator.shows(/SIZE +FPS +LAG +BANDWIDTH +CLIENT.*\n.* 100x30 +\d+ +\d+ ms +\d+ kbit\/s +memory/);

  operator.type('\t');
  await operator.sees([0, 0, 200], 18, 14);
  operator.type(' ');
  await operator.shows('late: paused');
});

test('every command has a key', async (t) => {
  const { run, report } = await openBooth(t, { main: [red] });
  const commands = /the commands are (.*), help/.exec(await run('?', 2))?.[1].split(', ');
  const rooms = [await report(), { ...(await report()), state: 'paused' }];
  const lines = CONSOLE_KEYS.flatMap(({ actions }) => actions)
    .filter((action) => typeof action === 'object')
    .flatMap((action) => ('run' in action ? rooms.map(action.run) : 'begin' in action ? action.begin(undefined) : []));
  assert.deepEqual(new Set(lines.map((line) => line.split(' ')[0]).filter(Boolean)), new Set(commands));
});

test('keys typed in a burst each build on the one before', async (t) => {
  const { operator, report, logged } = await startConsole(t);
  await operator.shows('PLAYING');
  operator.type('x\x1b[C\x1b[Ci]]99r');
  await until(() => logged.length === 9);
  const { markIn, speed, volume } = await report();
  assert.deepEqual({ markIn, speed, volume }, { markIn: 10, speed: -1.5, volume: 80 });
});

test('the prompt takes any text, can be edited or cancelled, and shows an error in full', async (t) => {
  const { operator, join, logged } = await startConsole(t);
  const viewer = join({ user: 'late' });
  await Promise.all([operator.shows('PLAYING'), viewer.shows('Blue')]);
  operator.type(Buffer.from('tq {bold}café 🎬!\x7f\r').toString('latin1'));
  await viewer.shows(/q \{bold\}café 🎬(?!!)/);
  operator.type('g1:00\x03aRed.mp4\r');
  await operator.shows(/ 3 +Red/);
  assert.deepEqual(logged, ['say q {bold}café 🎬', '--room main queue Red.mp4']);
  operator.type(':rewind\r');
  await operator.shows(/unknown command "rewind".*reload,\s+help/s);
});

test('the named keys of the prompt, the rooms and a sheet reach their actions', async (t) => {
  const { operator, logged } = await startConsole(t);
  await operator.shows('PLAYING');
  operator.type('\x1b[Z:wrong\x15pause now\x17\r');
  await operator.shows('late: paused');
  assert.deepEqual(
    logged.map((line) => line.trim()),
    ['--room late pause'],
  );
  operator.type('?');
  await operator.shows('Up Down scroll');
  operator.type('\x1b[6~');
  await operator.hides('stop, restart');
  await operator.shows('leave the booth');
});

test('kick is offered for the chosen viewer, and waits for Enter', async (t) => {
  const { operator, join, audience } = await startConsole(t);
  const [first, second] = [join({ user: 'main' }), join({ user: 'main' })];
  await operator.shows('2 viewers');
  operator.type('\x1b[B\x1b[Bk');
  await operator.shows(`kick ${(await audience.list())[1].id}`);
  assert.equal(second.closed, false);
  operator.type('\r');
  await second.gone();
  assert.equal(first.closed, false);
});

test('the preview comes back after the help, and after any resize', async (t) => {
  const { operator } = await startConsole(t);
  await operator.sees([200, 0, 0], 18, 14);
  operator.type('?');
  await operator.shows('leave the booth');
  await operator.sees([0, 0, 0], 2, 36);
  operator.type('q');
  await operator.sees([200, 0, 0], 18, 14);
  for (const [cols, rows] of [
    [1, 1],
    [10, 3],
    [39, 16],
    [200, 5],
  ]) {
    const { marks } = operator;
    operator.resize(cols, rows);
    await until(() => operator.marks > marks);
  }
  operator.resize(160, 48);
  await operator.sees([200, 0, 0], 70, 40);
});

test('nothing more is sent to a terminal that has not taken the last drawing, but its keys work', async (t) => {
  const { operator, report } = await startConsole(t);
  await operator.shows('PLAYING');
  operator.queuedBytes = 1;
  const sent = operator.output.length;
  const { position } = await report();
  await until(async () => (await report()).position > position + 1.5);
  operator.type(' ');
  await until(async () => (await report()).state === 'paused');
  assert.equal(operator.output.length, sent);
  operator.queuedBytes = 0;
  await operator.shows('PAUSED');
});

test('an old terminal is sent neither colour nor UTF-8', async (t) => {
  const { operator } = await startConsole(t, { term: 'vt100' });
  await operator.shows(/\+- Programme -+\+[\s\S]*PLAYING/);
  assert.doesNotMatch(operator.output, /[\x80-\xff]|\x1b\[[\d;]*\d\d[\d;]*m/);
});

test('replies that come late are not taken for keys', async (t) => {
  const { operator, logged } = await startConsole(t, { silent: true });
  await operator.shows('PLAYING');
  operator.answer();
  operator.type(' ');
  await operator.shows('PAUSED');
  assert.deepEqual(logged, ['--room main pause']);
});

test('a dumb terminal gets the console as plain pages', async (t) => {
  const { operator } = await startConsole(t, { term: 'dumb' });
  await operator.shows(/\+- Programme -+\+[\s\S]*PLAYING/);
  assert.match(operator.output, /^[ -~\r\n]+$/);
});

test('the screen is destroyed when the connection closes, even while the console opens', async (t) => {
  const { operator, done } = await startConsole(t);
  await operator.close();
  await done;
  assert.equal(blessed.Screen.total, 0);
});

for (const way of ['q', 'Ctrl-C', 'the server closing']) {
  test(`${way} restores the terminal`, async (t) => {
    const { operator, stop, done } = await startConsole(t);
    await operator.shows('PLAYING');
    if (way === 'the server closing') stop.abort();
    else operator.type(way === 'q' ? 'q' : '\x03');
    await Promise.all([done, operator.gone()]);
    assert.equal(operator.screen.terminal.buffer.active.type, 'normal');
    assert.ok(operator.output.endsWith('\x1b[?25h'));
  });
}

test('Space asks before it starts a show ahead of its time, and W goes back to waiting', async (t) => {
  const { operator, localRooms, report } = await startConsole(t);
  const showtime = { kind: 'after', seconds: 3600 };
  await localRooms.apply({ rooms: [{ name: 'main', sources: [red], film: { ffmpeg }, showtime }] });
  await operator.shows('WAITING');
  operator.type(' ');
  await operator.shows('Start the show now');
  operator.type(' w');
  await operator.shows('status');
  assert.equal((await report()).state, 'waiting');
  operator.type('x y');
  await operator.shows('PLAYING');
  operator.type('W');
  await operator.shows('WAITING');
});

test('leaving the console keeps what the terminal showed before', async (t) => {
  const { operator, done } = await startConsole(t, {}, 'an earlier line');
  await operator.shows('PLAYING');
  operator.type('q');
  await done;
  await operator.shows('an earlier line');
});
