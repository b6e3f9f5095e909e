import assert from 'node:assert/strict';
import { copyFileSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import pino from 'pino';
import { serve } from '../../src/index.ts';
import { dubbed } from '../media/sound/listening.ts';
import { colourClip, scratchFolder } from '../support/clips.ts';
import { matinee, startServer } from '../support/server.ts';
import { until } from '../support/wait.ts';

const [red, blue, green] = await Promise.all(['red', 'blue', 'green'].map((colour) => colourClip(colour, 600)));
writeFileSync(blue.replace('.mp4', '.en.srt'), '1\n00:00:01,000 --> 00:00:02,000\nHello\n');
const PORTS = { sshPort: 'off', telnetPort: 'off', httpPort: 'off', adminPort: 'off' };

async function embed(t, options) {
  const log = [];
  const logger = pino({}, { write: (line) => log.push(JSON.parse(line).msg) });
  const server = await serve({ ...PORTS, sources: [red, blue], logger, ...options });
  t.after(() => server.close());
  const run = async (...lines: string[]) => {
    for (const line of lines) assert.equal((await server.booth(line)).status, 0, line);
  };
  return { server, log, run, report: async () => JSON.parse((await server.booth('status --json')).output).rooms[0] };
}

const newState = () => join(scratchFolder(), 'state.json');
const savedRoom = (state: string) => JSON.parse(readFileSync(state, 'utf8')).rooms[0];

test('a restart keeps the code that was made, and the end of a ban', async (t) => {
  const options = { state: newState(), invite: 'auto' };
  const recall = ({ server }) => Promise.all(['invitations --json', 'bans --json'].map(server.booth));
  const first = await embed(t, options);
  await first.run('ban 192.0.2.1 --for 2h');
  const before = await recall(first);
  await first.server.close();
  assert.match(before.map(({ output }) => output).join(), /"code":"\d{4}-.*"until":"\d{4}-/);
  assert.deepEqual(await recall(await embed(t, options)), before);
});

test('a restart brings back the film, its place, the pause, the queue, the track, the banner and the bans', async (t) => {
  const options = { state: newState(), mediaFolders: join(green, '..') };
  const first = await embed(t, options);
  await first.run(`queue ${green}`, 'next', 'pause', 'in 10', 'seek 1:30', 'subtitles en', 'volume 40', 'speed 2');
  await first.run('banner Welcome', 'ban 192.0.2.0/24');
  const before = await first.report();
  await first.server.close();

  const second = await embed(t, options);
  const named = ({ programme, ...rest }) => ({ ...rest, programme: programme.map((name) => name.split('.')[0]) });
  assert.deepEqual(named(await second.report()), named(before));
  assert.equal(second.server.room().feed.channel.latest('banner').text, 'Welcome');
  await second.server.close();
  assert.deepEqual(JSON.parse(readFileSync(options.state, 'utf8')).bans, [{ target: '192.0.2.0/24' }]);
});

test('and the sound track', async (t) => {
  const options = { state: newState(), sources: [await dubbed([{ language: 'eng' }, { language: 'ger' }])] };
  const first = await embed(t, options);
  await first.run('audio de');
  await first.server.close();
  assert.equal((await (await embed(t, options)).report()).audio, 'de');
});

test('a schedule goes on with the next film, in the same shuffle, and a delay keeps its moment', async (t) => {
  for (const more of [{ schedule: 'daily 00:00', perShowing: 1, shuffle: true }, { showtime: '+1h' }]) {
    const options = { state: newState(), sources: [red, blue, green], timeZone: zoneAtNoon(), ...more };
    const first = await embed(t, options);
    await first.run('next', 'next', 'next', 'next', 'seek 0');
    const before = await first.report();
    await first.server.close();
    const after = await (await embed(t, options)).report();
    assert.deepEqual([after.state, after.title, after.current], ['waiting', before.title, before.current]);
    assert.ok(after.startsIn < before.startsIn + 0.5);
  }
});

/** A zone in which midnight is far away. */
function zoneAtNoon() {
  const hours = 12 - new Date().getUTCHours();
  return `UTC${hours < 0 ? '' : '+'}${hours}`;
}

test('after kill -9 the film goes on from where it was, and only one server can have the file', async (t) => {
  const state = newState();
  const first = await startServer(t, [red, '--state', state, '--speed', '4']);
  const rival = await matinee(['serve', red, '--state', state]);
  assert.deepEqual([rival.status, /another server is using this state file/.test(rival.stderr)], [2, true]);
  await until(() => savedRoom(state).position > 6);
  await first.stop('SIGKILL');
  const { position } = savedRoom(state);
  const second = await embed(t, { state, sources: [red] });
  const resumed = (await second.report()).position;
  assert.ok(resumed >= position && resumed < position + 60, `${resumed} does not follow ${position}`);
});

test('a film that has gone gives way to the next, from its start', async (t) => {
  const [state, films] = [newState(), scratchFolder()];
  for (const name of ['1.mp4', '2.mp4', '3.mp4']) copyFileSync(red, join(films, name));
  const first = await embed(t, { state, sources: [films] });
  await first.run('pause', 'next', 'seek 5:00');
  await first.server.close();
  rmSync(join(films, '2.mp4'));
  const { title, position } = await (await embed(t, { state, sources: [films] })).report();
  assert.deepEqual([title, position], ['3', 0]);
});

test('a damaged file is set aside with a warning, and one of a later release is left alone', async (t) => {
  for (const text of ['{"version": 1, "roo', '{"version": 1, "rooms": [{"name": "main"}], "bans": []}', 'null']) {
    const state = newState();
    writeFileSync(state, text);
    const { log } = await embed(t, { state });
    assert.ok(log.includes('the state file was damaged; it is set aside'));
    const aside = readdirSync(join(state, '..')).find((name) => name.includes('.damaged-'));
    assert.equal(readFileSync(join(state, '..', aside), 'utf8'), text);
  }
  const state = newState();
  writeFileSync(state, '{"version": 2}');
  await assert.rejects(embed(t, { state }), /of version 2; upgrade Matinee/);
  assert.equal(readFileSync(state, 'utf8'), '{"version": 2}');
});

test('a file that cannot be written stops nothing, and is written again when it can be', async (t) => {
  const state = newState();
  mkdirSync(`${state}.new`);
  const { log, report } = await embed(t, { state });
  await until(() => log.includes('the state cannot be saved'));
  assert.equal((await report()).state, 'playing');
  rmSync(`${state}.new`, { recursive: true });
  await until(() => log.includes('the state is being saved again'));
  assert.equal(savedRoom(state).source, red);
});

test('a command is in the file by the time it is answered', async (t) => {
  const state = newState();
  await (await embed(t, { state })).run('pause');
  assert.equal(savedRoom(state).mode, 'paused');
});

test('a new showtime begins at the first film, and a new programme is not ended by the old one', async (t) => {
  const restarted = async (commands: string[], options) => {
    const state = newState();
    const first = await embed(t, { state, loop: 1 });
    await first.run(...commands);
    if (commands.includes('seek 100%')) await until(async () => (await first.report()).notice);
    await first.server.close();
    const second = await embed(t, { state, loop: 1, ...options });
    await second.run('seek +0');
    const report = await second.report();
    return [report.state, report.current];
  };
  assert.deepEqual(await restarted(['next'], { showtime: '+1h' }), ['waiting', 0]);
  assert.deepEqual(await restarted(['next', 'pause'], { sources: [green, red] }), ['playing', 0]);
  assert.deepEqual(await restarted(['next', 'seek 100%'], { loop: 'forever' }), ['playing', 0]);
});

test('a film or a folder that is named by mistake is left alone', async (t) => {
  for (const state of [green, scratchFolder()]) await assert.rejects(embed(t, { state }), /this is not a state file/);
  assert.deepEqual(readdirSync(join(green, '..')), ['green.mp4']);
});
