import assert from 'node:assert/strict';
import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import fc from 'fast-check';
import { safeText } from '../../src/terminal/safe-text.ts';
import { dubbed } from '../media/sound/listening.ts';
import { colourClip, countingClip, scratchFolder } from '../support/clips.ts';
import { countOn } from '../support/server.ts';
import { until } from '../support/wait.ts';
import { openBooth } from './harness.ts';

const film = await countingClip({ seconds: 100, width: 96, height: 54 });

test('status gives each room, as a table or as JSON', async (t) => {
  const { run, join } = await openBooth(t, { main: [film], late: [film] });
  await join({ user: 'late' }).shows('counting');
  await run('pause --room late');
  await run('seek 1:30 --room=LATE');
  const { rooms } = JSON.parse(await run('status --json'));
  assert.deepEqual([rooms[0].name, rooms[0].state, rooms[0].viewers], ['main', 'playing', 0]);
  const { name, state, title, position, duration, speed, viewers } = rooms[1];
  assert.deepEqual(
    { name, state, title, position, duration, speed, viewers },
    { name: 'late', state: 'paused', title: 'counting', position: 90, duration: 100, speed: 1, viewers: 1 },
  );
  assert.match(await run('status'), /^ROOM .*\nmain +playing .*\nlate +paused +1:30 \/ 1:40 +1x +1 +counting$/);
});

test('one pause, seek or step shows the same frame to everyone', async (t) => {
  const { run, join } = await openBooth(t, { main: [film] });
  const audience = [join(), join({ cols: 120, rows: 36 })];
  await run('pause');
  for (const [line, frame] of [
    ['seek 10', 250],
    ['step', 251],
    ['step -11', 240],
    ['seek +2', 290],
    ['seek 50%', 1250],
    ['seek 2250f', 2250],
  ] as const) {
    await run(line);
    await until(() => audience.every(({ screen }) => countOn(screen) === frame), `frame ${frame} after ${line}`);
  }
});

test('each transport command changes the screening', async (t) => {
  const { run, report } = await openBooth(t, { main: [film, await colourClip('red', 60)] });
  const after = async (line: string, wanted: object) => {
    await run(line);
    const holds = (room) => Object.entries(wanted).every(([key, value]) => room[key] === value);
    await until(async () => holds(await report()), `${JSON.stringify(wanted)} after ${line}`);
  };
  await after('stop', { state: 'stopped', position: 0 });
  await after('play', { state: 'playing' });
  await after('PAUSE', { state: 'paused' });
  await after('seek 40 --fast', { position: 40 });
  await after('speed 1/3', { speed: 1 / 3 });
  await after('speed -2', { speed: -2 });
  await after('speed 1', { speed: 1 });
  await after('in 0:20', { markIn: 20 });
  await after('out +50', { markOut: 90 });
  await after('stop', { position: 20 });
  await after('restart', { state: 'playing' });
  await after('out off', { markOut: null });
  await after('loop 3', { loop: 3 });
  await after('loop forever', { loop: 'forever' });
  await after('volume 40%', { volume: 40 });
  await after('next', { title: 'red', current: 1 });
  await after('previous', { title: 'counting', current: 0 });
});

test('subtitles sets what viewers see, and lists the tracks when it is given another', async (t) => {
  const folder = scratchFolder();
  copyFileSync(film, join(folder, 'film.mp4'));
  writeFileSync(join(folder, 'film.fr.srt'), '1\n00:00:00,000 --> 00:01:40,000\nBonsoir\n');
  const house = await openBooth(t, { main: [join(folder, 'film.mp4')] });
  const viewer = house.join();
  await house.run('subtitles FR');
  await viewer.shows('Bonsoir');
  await house.run('subtitles off');
  await viewer.hides('Bonsoir');
  assert.match(await house.run('subtitles de', 2), /the choices are fr, off/);
});

test('audio chooses the sound track, and lists the tracks when it is given another', async (t) => {
  const { run } = await openBooth(t, { main: [await dubbed([{ language: 'eng' }, { language: 'ger' }])] });
  assert.match(await run('audio German'), /audio de/);
  assert.match(await run('audio fr', 2), /no sound track "fr": this film has en, de/);
});

test('say reaches every room as text, or only the one named', async (t) => {
  const { run, join } = await openBooth(t, { main: [film], late: [film] });
  const [main, late] = [join({ user: 'main' }), join({ user: 'late' })];
  await Promise.all([main.shows('counting'), late.shows('counting')]);
  await run("say It's Ann's \x1b]0;x\x07night --really");
  await Promise.all([main, late].map((viewer) => viewer.shows("It's Ann's ]0;xnight --really")));
  await run('say "Last orders" --room late');
  await late.shows('Last orders');
  assert.doesNotMatch(main.output, /Last orders|\x1b\]/);
});

test('a ban has a length, is listed, and can be lifted', async (t) => {
  const { run } = await openBooth(t, { main: [film] });
  assert.equal(await run('bans'), 'Nobody is banned.');
  assert.match(await run('ban 192.0.2.9 --for 2h'), /^Banned 192.0.2.9 for 2h 0m,/);
  await run('ban 198.51.100.0/24');
  assert.match(await run('bans'), /192.0.2.9 +in 2h 0m\n198.51.100.0\/24 +never/);
  const [timed, lasting] = JSON.parse(await run('bans --json')).bans;
  assert.ok(Math.abs(Date.parse(timed.until) - Date.now() - 7_200_000) < 600_000);
  assert.deepEqual(lasting, { address: '198.51.100.0/24', until: null });
  for (const length of ['', 'soon', '0s', '-1h', '20', '9999d']) {
    assert.match(await run(`ban 192.0.2.8 --for ${length}`, 2), /--for/);
  }
  assert.match(await run('unban 198.51.100.7', 1), /part of 198.51.100.0\/24/);
  assert.match(await run('unban 192.0.2.8', 1), /not banned/);
  await run('unban everyone', 2);
  await run('unban 192.0.2.9');
  assert.doesNotMatch(await run('bans'), /192\.0/);
});

test('viewers lists the audience, whom kick and ban remove', async (t) => {
  const { run, join, bans } = await openBooth(t, { main: [film] });
  assert.equal(await run('viewers'), 'Nobody is watching.');
  const [first, second] = [join({ cols: 100, rows: 30 }), join()];
  await Promise.all([first.shows('counting'), second.shows('counting')]);
  assert.match(
    await run('viewers'),
    /SIZE +FPS +LAG +BANDWIDTH +CLIENT\n.*main +192\.0\.2\.1 +telnet +100x30 .*memory/,
  );
  await run(`kick ${JSON.parse(await run('viewers --json')).viewers[0].id}`);
  await first.shows('The booth has asked you to leave.');
  assert.match(await run('ban 192.0.2.9'), /removed 0 viewers/);
  assert.equal(second.closed, false);
  assert.match(await run('ban 192.0.2.1'), /removed 1 viewer\./);
  await second.gone();
  assert.deepEqual(bans.list, [{ target: '192.0.2.9' }, { target: '192.0.2.1' }]);
});

test('wrong usage has status 2 and lists what is valid; a failure has status 1', async (t) => {
  const house = await openBooth(t, { early: [film], late: [film] });
  house.reload = () => Promise.reject(new Error('matinee.toml: unknown key'));
  for (const [line, status, message] of [
    ['rewind', 2, /unknown command "rewind"; the commands are play, pause, .* reload, .*help/],
    ['', 2, /the commands are/],
    ['pause', 2, /--room; the rooms are early, late/],
    ['pause --room main', 2, /unknown room "main"; the rooms are early, late/],
    ['seek noon --room late', 2, /90, 1:30, 0:01:30.5, 50% or 2250f/],
    ['seek --room late', 2, /usage: seek TIME \[--fast\]/],
    ['status --yaml', 2, /usage: status \[--json\]/],
    ['play now --room late', 2, /takes no argument/],
    ['speed 9 --room late', 2, /1\/4 to 4/],
    ['step 1.5 --room late', 2, /whole number/],
    ['loop 0 --room late', 2, /1 or more, or forever/],
    ['volume 900 --room late', 2, /0 to 200/],
    ['ban everyone', 2, /not an address/],
    [`say ${'la'.repeat(200)}`, 2, /at most 300/],
    ['seek 9:00 --room late', 1, /past the end of the film, at 1:40/],
    ['kick 99', 1, /"viewers" lists them/],
    ['reload', 1, /matinee.toml: unknown key/],
  ] as const) {
    assert.match(await house.run(line, status), message);
  }
  assert.deepEqual(house.logged, []);
});

test('any line gets a status and safe text', async (t) => {
  const { booth } = await openBooth(t, { main: [film] });
  const words = ['say', 'seek', 'in', 'kick', 'queue', 'help', '--room', '--', '--json', 'main', '"', "'", '\\', '1'];
  const word = fc.oneof(fc.constantFrom(...words), fc.string({ unit: 'binary', maxLength: 4 }), fc.constant('\x1b[m'));
  const property = fc.asyncProperty(fc.array(word, { maxLength: 5 }), async (line) => {
    const { status, output } = await booth.run(line.join(' '));
    assert.ok(status <= 2 && output !== '');
    for (const row of output.split('\n')) assert.equal(row, safeText(row));
    assert.doesNotMatch(output, /undefined|is not a function/);
  });
  await fc.assert(property, { seed: 5, numRuns: 500 });
});
