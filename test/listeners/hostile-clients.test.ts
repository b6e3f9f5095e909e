// Each fault is aimed at a whole server, with a good viewer watching by each protocol throughout.
import assert from 'node:assert/strict';
import { existsSync, readdirSync } from 'node:fs';
import { after, before, test } from 'node:test';
import { LOOPBACK } from '../support/clients.ts';
import { countingClip } from '../support/clips.ts';
import { needs, skipFor, sshArguments } from '../support/programs.ts';
import { watch } from '../support/screen.ts';
import { MATINEE, seesMotion, startServer } from '../support/server.ts';
import { until } from '../support/wait.ts';
import {
  addressOf,
  connect,
  FLOODS,
  GOOD,
  HANDSHAKE_WRITES,
  ODD_SIZES,
  RESETS,
  WRONG_PROTOCOLS,
} from './hostile-clients.ts';

const LINUX = skipFor(!existsSync('/proc/self/fd') && 'needs /proc, and more loopback addresses than one');

/** A server, and a check that its good viewers still see the film and that everyone else has been cleared away. */
async function startWatchedServer(t, args, options) {
  const server = await startServer(t, [await countingClip(), ...args], options);
  const audience = [server.join('ssh'), server.join('telnet')];
  const playing = () => Promise.all(audience.map((viewer) => seesMotion(viewer)));
  await playing();
  const descriptors = () => readdirSync(`/proc/${server.child.pid}/fd`).length;
  const [atStart, linesAtStart] = [descriptors(), server.log.length];
  return {
    server,
    audience,
    playing,
    async recovers() {
      // The next pass of the film may be open already.
      await until(() => descriptors() <= atStart + 4, 'descriptors to be freed');
      await until(async () => (await server.metric('matinee_viewers')) === audience.length, 'seats to be freed');
      await playing();
      assert.deepEqual(
        server.log.slice(linesAtStart).filter(({ level }) => level !== 'info'),
        [],
      );
    },
  };
}

const cleanups = [];
let screening: Awaited<ReturnType<typeof startWatchedServer>>;
let addresses = 0;
before(async () => {
  if (!LINUX.skip)
    screening = await startWatchedServer({ after: (action) => cleanups.push(action) }, ['--handshake-timeout', '8']);
});
after(() => Promise.all(cleanups.map((action) => action())));

async function endures(callers, forms = 1) {
  const { server, playing, recovers } = screening;
  const calls = Object.values(callers).flatMap((call) =>
    Array.from({ length: forms }, (_, seed) => call({ ports: server.ports, from: addressOf(addresses++), seed })),
  );
  await Promise.all([...calls, playing()]);
  await recovers();
}

test('good viewers of every kind come and go', LINUX, () => endures(GOOD));
test('resets at every stage of a handshake', LINUX, () => endures(RESETS, HANDSHAKE_WRITES));
test('garbage, HTTP, SSH and TLS sent to the wrong port', LINUX, () => endures(WRONG_PROTOCOLS, 3));
test('endless subnegotiation, and floods of keys, resizes and forged receipts', LINUX, () => endures(FLOODS));
test('a flood of post-quantum handshakes', LINUX, () =>
  endures([FLOODS['a key exchange that is never finished']], 200),
);
test('sizes of 0, 1 and 65535', LINUX, () => endures(ODD_SIZES));

function silentCrowd(t, { ports }, port, count) {
  return Array.from({ length: count }, () => {
    const socket = connect(port, { ports, from: addressOf(addresses++) });
    const caller = { socket, heard: '' };
    socket.on('data', (chunk) => {
      caller.heard ||= chunk.toString('latin1');
    });
    t.after(() => void socket.destroy());
    return caller;
  });
}

test('a thousand silent connections keep nobody out for long, and are all cut off', LINUX, async (t) => {
  const { server, playing, recovers } = screening;
  const crowd = silentCrowd(t, server, 'ssh', 1000);
  await until(() => crowd.every(({ heard }) => heard));
  await playing();
  const newcomer = await until(async () => {
    const viewer = server.join('telnet', { from: addressOf(addresses++), record: true });
    await until(() => viewer.recorded().length > 0);
    return !viewer.recorded().includes('Sorry') && viewer;
  }, 'a newcomer to be let in');
  await seesMotion(newcomer);
  await newcomer.close();
  await until(() => crowd.every(({ socket }) => socket.closed));
  await recovers();
});

test('OpenSSH watches through new keys', LINUX.skip ? LINUX : needs('ssh', 'script'), async (t) => {
  const run = ['ssh', ...sshArguments(screening.server.ports.ssh), '-C', '-oRekeyLimit=1M 1s', LOOPBACK];
  const viewer = watch(t, { via: 'command', run });
  await seesMotion(viewer, 40);
  viewer.send('q');
  assert.equal(await viewer.closed, 0);
  await screening.recovers();
});

test(
  'when descriptors run out, newcomers read why, and a private screening can still start its decoder',
  LINUX,
  async (t) => {
    const command = ['sh', '-c', 'ulimit -n 200 && exec "$@"', 'sh', ...MATINEE];
    const { server, audience, playing } = await startWatchedServer(t, [], { command });
    const crowd = silentCrowd(t, server, 'telnet', 300);
    await until(() => crowd.every(({ heard }) => heard));
    assert.ok(crowd.filter(({ heard }) => heard.includes('the house is full')).length >= 200);
    const newcomer = server.join('raw', { from: addressOf(addresses++) });
    await newcomer.shows('the house is full');

    audience[0].send('p');
    await audience[0].shows(/private/i);
    await playing();
    for (const { socket } of crowd) socket.destroy();
    await until(async () => (await server.metric('matinee_viewers')) === 2);
    await seesMotion(server.join('ssh'));
  },
);
