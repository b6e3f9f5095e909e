import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { colourClip, countingClip, scratchFolder } from '../support/clips.ts';
import type { Screen } from '../support/screen.ts';
import { countOn, seesMotion, startServer } from '../support/server.ts';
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
  const house = await startServer(t, ['--config', config]);
  assert.match(house.stdout, /late: The late show/);
  await showsColour(house.join('ssh', { user: 'late' }), 'blue');

  const guest = house.join('telnet');
  await guest.shows(/The early show.*The late show/s);
  guest.send('\r');
  await showsColour(guest, 'red');
  assert.equal(await house.metric('matinee_room_viewers{room="early"}'), 1);
  const lost = await fetch(house.url('http', '/nowhere/audio'));
  assert.equal(lost.status, 404);
  assert.match(await lost.text(), /early.*late/s);
});

test('SIGHUP applies a good file and keeps the old settings over a bad one, dropping nobody', async (t) => {
  writeFileSync(config, room('early', counting) + room('late', blue));
  const house = await startServer(t, ['--config', config]);
  const [early, late] = ['early', 'late'].map((user) => house.join('ssh', { user }));
  await Promise.all([showsCount(early, 25, 3000), showsColour(late, 'blue')]);
  const reload = (text: string, logged: RegExp, skip = 0) => {
    writeFileSync(config, text);
    house.child.kill('SIGHUP');
    return house.logged(logged, skip);
  };

  assert.match((await reload('max-viewer = 2', /reload failed/)).cause, /did you mean "max-viewers"/);
  assert.match((await reload(room('late', 'gone.mp4'), /reload failed/, 1)).cause, /gone\.mp4: no such file/);
  await Promise.all([seesMotion(early), showsColour(late, 'blue')]);

  const before = countOn(early);
  await reload(`max-viewers = 2\nhost = "127.0.0.2"\n${room('early', counting)}${room('late', red)}`, /^reloaded/);
  assert.deepEqual((await house.logged(/need a restart/)).settings, ['host']);
  await Promise.all([seesMotion(early), showsColour(late, 'red')]);
  assert.ok(countOn(early) > before, 'a room that did not change plays on');
  await house.join('telnet').shows('the house is full');

  await reload(room('early', counting), /^reloaded/, 1);
  await showsCount(late, before, 3000);
});

test('a room counts down to its showtime', async (t) => {
  const house = await startServer(t, [counting, '--showtime', '+10m', '--title', 'Premiere', '--ssh-port', 'off']);
  const viewer = house.join('telnet');
  await viewer.shows('Premiere');
  await viewer.shows(/[89]:\d\d/);
});

test('a server that starts after its showtime takes up the film where it would be', async (t) => {
  const showtime = Date.now() - 20_000;
  const due = () => ((Date.now() - showtime) / 1000) * 25;
  for (const ending of ['SIGKILL', 'SIGTERM'] as const) {
    const earliest = due();
    const house = await startServer(t, [counting, '--showtime', new Date(showtime).toISOString(), '--ssh-port', 'off']);
    const viewer = house.join('telnet');
    await seesMotion(viewer);
    assert.ok(countOn(viewer) >= earliest && countOn(viewer) <= due() + 1, `${countOn(viewer)} is not near ${due()}`);
    await house.stop(ending);
  }
});
