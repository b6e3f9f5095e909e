import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type TestContext, test } from 'node:test';
import { startNats } from '../relay/nats-server.ts';
import { colourClip, countingClip, scratchFolder } from '../support/clips.ts';
import { needs } from '../support/programs.ts';
import type { Screen } from '../support/screen.ts';
import { countOn, matinee, seesMotion, startServer } from '../support/server.ts';
import { until } from '../support/wait.ts';
import { showsCount } from './checks.ts';

const [red, blue, counting] = await Promise.all([
  colourClip('red'),
  colourClip('blue'),
  countingClip({ seconds: 120 }),
]);
const config = join(scratchFolder(), 'matinee.toml');
const room = (name: string, source: string) => `[rooms.${name}]\ntitle = "The ${name} show"\nsources = ["${source}"]\n`;

function showsColour(screen: Screen, wanted: 'red' | 'blue') {
  const fills = (x: number) =>
    screen
      .pixel(x, 20)
      .map((value) => value > 200)
      .join() === [wanted === 'red', false, wanted === 'blue'].join();
  return until(
    () => fills(5) && fills(75),
    () => `a ${wanted} picture:\n${screen.text()}`,
  );
}

test('a named room is entered at once, and the lobby offers the rest', async (t) => {
  writeFileSync(config, room('early', red) + room('late', blue));
  const server = await startServer(t, ['--config', config]);
  assert.match(server.stdout, /late: The late show/);
  await showsColour(server.join('ssh', { user: 'late' }), 'blue');

  const viewer = server.join('telnet');
  await viewer.shows(/The early show.*The late show/s);
  viewer.send('\r');
  await showsColour(viewer, 'red');
  assert.equal(await server.metric('matinee_room_viewers{room="early"}'), 1);
  const lost = await fetch(server.url('http', '/nowhere/audio'));
  assert.equal(lost.status, 404);
  assert.match(await lost.text(), /early.*late/s);
});

const NUMBERED = ['main', '2001', '1984'];
const numberedRooms = NUMBERED.map((name) => room(name, red)).join('');

async function listsNumberedRooms(t: TestContext, args: string[], verb?: 'edge') {
  const server = await startServer(t, [...args, '--ssh-port', 'off'], { verb });
  const inOrder = /The main show.*The 2001 show.*The 1984 show/s;
  await server.join('telnet').shows(inOrder);
  const page = await (await fetch(server.url('http'), { headers: { accept: 'text/html' } })).text();
  assert.deepEqual([...new Set(page.match(/The \w+ show/g))], ['The main show', 'The 2001 show', 'The 1984 show']);
}

test('rooms with numeric names keep their order in check, the lobby and the page, also with workers', async (t) => {
  writeFileSync(config, numberedRooms);
  const { rooms } = JSON.parse((await matinee(['check', '--json', '--config', config])).stdout);
  assert.deepEqual(
    rooms.map(({ name }: { name: string }) => name),
    NUMBERED,
  );
  await listsNumberedRooms(t, ['--config', config, '--workers', '2']);
});

test('rooms with numeric names keep their order on an edge', needs('nats-server'), async (t) => {
  writeFileSync(config, numberedRooms);
  const { url } = await startNats(t);
  await listsNumberedRooms(t, ['--config', config, '--nats', url]);
  await listsNumberedRooms(t, ['--nats', url], 'edge');
});

test('SIGHUP applies a good file and keeps the old settings over a bad one, dropping nobody', async (t) => {
  writeFileSync(config, room('early', counting) + room('late', blue));
  const server = await startServer(t, ['--config', config]);
  const [early, late] = ['early', 'late'].map((user) => server.join('ssh', { user }));
  await Promise.all([showsCount(early, 25, 3000), showsColour(late, 'blue')]);
  const reload = (text: string, logged: RegExp, skip = 0) => {
    writeFileSync(config, text);
    server.child.kill('SIGHUP');
    return server.logged(logged, skip);
  };

  assert.match((await reload('max-viewer = 2', /reload failed/)).cause, /did you mean "max-viewers"/);
  assert.match((await reload(room('late', 'gone.mp4'), /reload failed/, 1)).cause, /gone\.mp4: no such file/);
  await Promise.all([seesMotion(early), showsColour(late, 'blue')]);

  const before = countOn(early);
  await reload(`max-viewers = 2\nhost = "127.0.0.2"\n${room('early', counting)}${room('late', red)}`, /^reloaded/);
  assert.deepEqual((await server.logged(/need a restart/)).settings, ['host']);
  await Promise.all([seesMotion(early), showsColour(late, 'red')]);
  assert.ok(countOn(early) > before, 'a room that did not change plays on');
  await server.join('telnet').shows('the house is full');

  await reload(room('early', counting), /^reloaded/, 1);
  await showsCount(late, before, 3000);
});

test('a room counts down to its showtime', async (t) => {
  const server = await startServer(t, [counting, '--showtime', '+10m', '--title', 'Premiere', '--ssh-port', 'off']);
  const viewer = server.join('telnet');
  await viewer.shows('Premiere');
  await viewer.shows(/[89]:\d\d/);
});

test('a server that starts after its showtime takes up the film where it would be', async (t) => {
  const showtime = Date.now() - 20_000;
  const due = () => ((Date.now() - showtime) / 1000) * 25;
  for (const ending of ['SIGKILL', 'SIGTERM'] as const) {
    const earliest = due();
    const server = await startServer(t, [
      counting,
      '--showtime',
      new Date(showtime).toISOString(),
      '--ssh-port',
      'off',
    ]);
    const viewer = server.join('telnet');
    await seesMotion(viewer);
    assert.ok(countOn(viewer) >= earliest && countOn(viewer) <= due() + 1, `${countOn(viewer)} is not near ${due()}`);
    await server.stop(ending);
  }
});
