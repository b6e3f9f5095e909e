import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createReadStream, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type TestContext, test } from 'node:test';
import { MediaError, parseTime, type ServeOptions, SettingsError, serve } from '../../src/index.ts';
import { assertRestored, showsCount } from '../e2e/checks.ts';
import { countingClip, scratchFolder } from '../support/clips.ts';
import { watch } from '../support/screen.ts';
import { HOSTKEYS, Run, seesMotion } from '../support/server.ts';
import { until } from '../support/wait.ts';

const PORTS = { sshPort: 'off', telnetPort: 0, httpPort: 'off', adminPort: 'off' };
const clip = await countingClip({ name: 'counting.mkv' });

async function open(t: TestContext, options: ServeOptions) {
  const server = await serve({ ...PORTS, ...options });
  t.after(() => server.close());
  return server;
}

test('a Buffer, a stream and painted frames each fill a room', async (t) => {
  const paint = (rgb: Uint8Array) =>
    void Buffer.from(rgb.buffer, rgb.byteOffset, rgb.length).fill(Buffer.of(0, 200, 0));
  const server = await open(t, {
    sshPort: 0,
    hostkeys: HOSTKEYS,
    sources: [readFileSync(clip)],
    rooms: {
      stream: { sources: [createReadStream(clip)], end: 2 },
      painted: { sources: [{ title: 'Lawn', width: 32, height: 18, fps: 10, paint }] },
    },
  });
  assert.deepEqual(server.rooms, ['main', 'stream', 'painted']);
  const [bytes, stream, painted] = server.rooms.map((user) => watch(t, { via: 'ssh', port: server.ports.ssh, user }));
  await seesMotion(bytes);
  await showsCount(stream, 35, 49);
  await showsCount(stream, 1, 20);
  await painted.shows('Lawn');
  await until(() => Math.abs(painted.pixel(40, 20)[1] - 200) < 4, 'the painted colour');

  await server.reload();
  assert.equal(server.room('painted').feed.status().title, 'Lawn');
  assert.deepEqual((await server.viewers()).map(({ room }) => room).sort(), ['main', 'painted', 'stream']);
  await server.close();
  assert.equal(await bytes.closed, 0);
  assertRestored(bytes);
});

test('a room obeys its transport, and emits error, state, position and finished', async (t) => {
  const server = await open(t, { sources: [join(scratchFolder(), 'gone.mp4'), clip], loop: 1 });
  const room = server.room();
  const events = { errors: [] as string[], states: [] as string[], positions: [] as number[] };
  room.on('error', ({ kind }) => events.errors.push(kind));
  room.on('state', (state) => events.states.push(state));
  room.on('position', (seconds) => events.positions.push(seconds));
  room.transport.pause();
  room.transport.seek(parseTime('75f'));
  await showsCount(watch(t, { via: 'telnet', port: server.ports.telnet }), 75);

  const finished = once(room, 'finished');
  assert.equal((await server.booth('play')).status, 0);
  await finished;
  assert.deepEqual(events.errors, ['not-found']);
  assert.deepEqual(events.states, ['paused', 'playing', 'stopped']);
  assert.ok(events.positions.includes(3));
  assert.throws(() => server.room('late'), /unknown room "late"; the rooms are main/);
});

test('a room with a numeric name keeps its place in a list, and comes last from an object', async (t) => {
  const listed = await open(t, { rooms: [{ name: 'late' }, { name: '2001' }, { name: '1984' }, { name: 'main' }] });
  await listed.reload();
  assert.deepEqual(listed.rooms, ['late', '2001', '1984', 'main']);
  assert.deepEqual((await open(t, { rooms: { main: {}, 1984: {} } })).rooms, ['main', '1984']);
});

test('bad options and sources reject with their own kinds of error', async () => {
  const refused = (options: object, kind: typeof SettingsError | typeof MediaError, message: RegExp) =>
    assert.rejects(serve({ ...PORTS, ...options }), (error) => error instanceof kind && message.test(error.message));
  await refused({ sshport: 22 }, SettingsError, /did you mean sshPort/);
  await refused({ rooms: { late: { speed: 9 } } }, SettingsError, /^rooms\.late\.speed: /);
  await refused({ rooms: [{ title: 'Late' }] }, SettingsError, /^rooms: each room in a list needs a name/);
  await refused({ sources: [42] }, SettingsError, /^sources: /);
  await refused({ sources: [Buffer.from('no film')] }, MediaError, /^buffer: /);
});

test('a closed server lets its process end, and has printed nothing', async () => {
  const options = JSON.stringify({
    sshPort: 0,
    telnetPort: 0,
    httpPort: 0,
    adminPort: 0,
    hostkeys: HOSTKEYS,
    sources: [clip],
  });
  const script = `
    const { serve } = await import('${import.meta.resolve('../../src/index.ts')}');
    const server = await serve(${options});
    for (const path of ['/', '/main/audio']) await (await fetch('http://127.0.0.1:' + server.ports.http + path)).body.getReader().read();
    await server.close();`;
  const run = new Run(['--input-type=module', '-e', script], {
    command: [process.execPath, '--import', import.meta.resolve('tsx')],
  });
  await until(() => run.child.exitCode !== null, 'the process to end', 90_000);
  assert.deepEqual([await run.exited, run.stdout, run.stderr], [0, '', '']);
});
