import assert from 'node:assert/strict';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type TestContext, test } from 'node:test';
import { WebSocket } from 'ws';
import { isSilent } from '../../src/media/sound/mp3-format.ts';
import { startNats } from '../relay/nats-server.ts';
import { flashAndBeepClip, scratchFolder } from '../support/clips.ts';
import { needs } from '../support/programs.ts';
import { scanSoundCard } from '../support/qr.ts';
import { type RunningServer, startServer } from '../support/server.ts';
import { until } from '../support/wait.ts';

const CODE = 'swordfish';
const config = join(scratchFolder(), 'matinee.toml');
const room = `[rooms.vault]\nsources = ["${await flashAndBeepClip(10)}"]\nhidden = true\ninvite = "${CODE}"`;
writeFileSync(config, room);
const FRONT = ['--public-url', 'https://movies.example.org', '--max-viewers', '1', '--log-level', 'debug'];
const FRAMES_IN_TWO_SECONDS = 84;

/** What the sound page does with its WebSocket. */
async function connect(t: TestContext, server: RunningServer, { pathname, hash }: URL) {
  const socket = new WebSocket(server.url('http', pathname), hash.slice(1));
  t.after(() => socket.terminate());
  const slots: Record<string, string> = {};
  let silentFrames = Infinity;
  socket.on('message', (data: Buffer, binary) => {
    if (binary) silentFrames = isSilent(data) ? silentFrames + 1 : 0;
    else Object.assign(slots, JSON.parse(data.toString()).slots);
  });
  const closed = once(socket, 'close').then(([, reason]) => `${reason}`);
  await once(socket, 'open');
  socket.send(JSON.stringify({ sound: true, delayMs: 200 }));
  return {
    closed,
    shows: (text: string) => until(() => slots.eyebrow === text, text),
    hears: () => until(() => silentFrames < FRAMES_IN_TWO_SECONDS, 'a beep'),
    hearsNothing: () => until(() => silentFrames > FRAMES_IN_TWO_SECONDS, 'silence'),
  };
}

async function joinAndScan(server: RunningServer) {
  const viewer = server.join('ssh', { user: `vault+${CODE}` });
  const url = await scanSoundCard(viewer);
  assert.match(url.href, /^https:\/\/movies\.example\.org\/vault\/listen#[\w-]{22}$/);
  return { viewer, url };
}

for (const workers of [1, 2]) {
  const name = `with --workers ${workers}, a phone needs no seat or code, and follows into a private screening`;
  test(name, needs('zbarimg'), async (t) => {
    const server = await startServer(t, ['--config', config, ...FRONT, '--workers', `${workers}`]);
    const { viewer, url } = await joinAndScan(server);
    // Workers take connections in turn, so one of two phones reaches another worker than the viewer's.
    let phone: Awaited<ReturnType<typeof connect>> | undefined;
    for (let turn = 0; turn < workers; turn++) {
      const before = phone;
      phone = await connect(t, server, url);
      if (before) assert.match(await before.closed, /another phone/);
      await phone.hears();
      viewer.send('p');
      await phone.shows('Now showing · Your own screening');
      viewer.send(' ');
      await Promise.all([phone.shows('Paused · Your own screening'), phone.hearsNothing()]);
      viewer.send(' ');
      await phone.hears();
      viewer.send('p');
      await phone.shows('Now showing');
    }
    viewer.send('q');
    assert.match(await phone.closed, /has ended/);
    assert.match(await (await connect(t, server, url)).closed, /has ended/);
    assert.ok(!server.stderr.includes(url.hash.slice(1)), 'the token is in no log');
  });
}

test("a phone may reach its viewer's edge, or any other server", needs('zbarimg', 'nats-server'), async (t) => {
  const nats = ['--nats', (await startNats(t)).url];
  const origin = await startServer(t, ['--config', config, ...FRONT, ...nats]);
  const edges = await Promise.all([1, 2].map(() => startServer(t, [...FRONT, ...nats], { verb: 'edge' })));
  await Promise.all(edges.map((edge) => edge.logged(/following the origin/)));
  const { viewer, url } = await joinAndScan(edges[0]);
  const endings: Promise<string>[] = [];
  for (const server of [edges[0], origin, edges[1]]) {
    const phone = await connect(t, server, url);
    await Promise.all([phone.shows('Now showing'), phone.hears()]);
    endings.push(phone.closed);
  }
  viewer.send('q');
  assert.match((await Promise.all(endings)).join('\n'), /another phone.*\n.*another phone.*\n.*has ended/);
});
