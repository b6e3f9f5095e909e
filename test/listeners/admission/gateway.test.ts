import assert from 'node:assert/strict';
import { createServer } from 'node:net';
import { test } from 'node:test';
import { pino } from 'pino';
import { refusalLog } from '../../../src/listeners/admission/gateway.ts';
import { Seats } from '../../../src/listeners/admission/seats.ts';
import { bindPort } from '../../../src/listeners/socket/bind-port.ts';
import { LOOPBACK } from '../../support/clients.ts';
import { needs, runProgram, sshArguments } from '../../support/programs.ts';
import { until } from '../../support/wait.ts';
import { dial, logIn, openShell, startListeners } from '../harness.ts';

const cause = async (answer) => (await answer)?.cause;

test('seats are capped in total and by address, IPv6 by /64, and a release frees only one', async () => {
  const seats = new Seats({ maxViewers: 3, maxPerAddress: 1 });
  const seat = await seats.admit('2001:db8:0:1::1');
  assert.equal(await cause(seats.admit('2001:db8:0:1:ffff::2')), 'address-full');
  assert.equal(await cause(seats.admit('2001:db8:0:2::1')), undefined);
  assert.equal(await cause(seats.admit('192.0.2.1')), undefined);
  assert.equal(await cause(seats.admit('192.0.2.2')), 'full');
  seat.release();
  seat.release();
  assert.equal(seats.viewers, 2);
  assert.equal(await cause(seats.admit('::ffff:192.0.2.1')), 'address-full');
});

test('an address may connect in a burst and then at the steady rate, and others are not held up', async () => {
  let nowMs = 0;
  const seats = new Seats({ connectionsPerSecond: 10 }, { nowMs: () => nowMs });
  const passes = async (address) =>
    (await Promise.all(Array.from({ length: 100 }, () => seats.checkConnection(address)))).filter((no) => !no).length;
  assert.equal(await passes('192.0.2.1'), 60);
  assert.equal(await passes('192.0.2.2'), 60);
  for (nowMs = 1000; nowMs < 20_000; nowMs += 1000) assert.equal(await passes('192.0.2.1'), 10);
});

test('deny beats allow, bans outlast a reload, and a bad list changes nothing', async () => {
  const seats = new Seats({ allow: ['192.0.2.0/24', '2001:db8::/32'], deny: ['192.0.2.7'] });
  assert.equal(await cause(seats.checkConnection('192.0.2.1')), undefined);
  assert.equal(await cause(seats.checkConnection('192.0.2.7')), 'denied');
  assert.equal(await cause(seats.checkConnection('198.51.100.1')), 'denied');
  seats.bans.add({ target: '2001:db8::1' });
  seats.configure({ allow: [] });
  assert.throws(() => seats.configure({ deny: ['nonsense'] }), RangeError);
  assert.equal(await cause(seats.admit('2001:db8::2')), 'banned');
  assert.equal(await cause(seats.checkConnection('192.0.2.7')), 'denied');
  assert.equal(await cause(seats.checkConnection('198.51.100.1')), undefined);
});

test('newcomers are refused while no bandwidth is left', async () => {
  assert.equal(await cause(new Seats({}, { saturated: () => true }).admit('192.0.2.1')), 'bandwidth');
});

test('SSH and telnet share the seats, and whoever is refused reads why', needs('ssh'), async (t) => {
  const server = await startListeners(t, { maxViewers: 1 });
  const ssh = (...args) => runProgram('ssh', [...sshArguments(server.ports.ssh), ...args]);
  dial(t, server.ports.telnet);
  await server.next();
  const late = dial(t, server.ports.telnet);
  await late.closed;
  assert.match(late.received().toString(), /^Sorry, the house is full.*\r\n$/);
  assert.match((await ssh('-tt', LOOPBACK)).stdout, /the house is full/);
  assert.match((await ssh(LOOPBACK, 'audio')).stderr, /the house is full/);
  assert.deepEqual(server.refusals, ['full', 'full', 'full']);
});

test('a denied client reads why before any key exchange', needs('ssh', 'plink'), async (t) => {
  const { ports } = await startListeners(t, { deny: ['127.0.0.0/8'] });
  await dial(t, ports.telnet).hears('not open to your address');
  assert.match((await runProgram('ssh', [...sshArguments(ports.ssh), LOOPBACK])).stderr, /not open to your address/);
  const plink = await runProgram('plink', ['-ssh', '-batch', '-P', String(ports.ssh), `guest@${LOOPBACK}`]);
  assert.match(plink.stderr, /not open to your address/);
});

test('a connection that starts nothing is cut off at the deadline, and a viewer who types nothing stays', async (t) => {
  const server = await startListeners(t);
  await openShell(await logIn(t, server.ports.ssh));
  const peer = await server.next();
  t.mock.timers.enable({ apis: ['setTimeout'] });
  const idle = await logIn(t, server.ports.ssh);
  const closed = new Promise((resolve) => idle.on('close', resolve));
  t.mock.timers.tick(8 * 3_600_000);
  t.mock.timers.reset();
  await closed;
  assert.equal(server.logged.at(-1).kind, 'timeout');
  assert.equal(peer.closes, 0);
});

test('unfinished handshakes are capped, and a slow one gives way to a newcomer', async (t) => {
  let nowMs = performance.now();
  const clock = t.mock.method(performance, 'now', () => nowMs);
  const server = await startListeners(t, { maxHandshakes: 2, handshakeTimeoutMs: 600_000 });
  const oldest = dial(t, server.ports.ssh);
  await oldest.hears('SSH-2.0');
  await dial(t, server.ports.ssh).hears('SSH-2.0');
  await dial(t, server.ports.telnet).hears('too many people are at the door');
  nowMs += 3001;
  dial(t, server.ports.telnet);
  await oldest.closed;
  clock.mock.restore();
  await until(() => server.peers.length === 1);
});

test('a taken port is one line that names the flag', async (t) => {
  const { ports } = await startListeners(t);
  await assert.rejects(bindPort(createServer(), 'ssh', { host: LOOPBACK, port: ports.ssh }), {
    name: 'ListenerError',
    message: /already in use.*--ssh-port$/,
  });
});

test('ten thousand scanners make one line in the log', (t) => {
  t.mock.timers.enable({ apis: ['setTimeout'] });
  const lines = [];
  const note = refusalLog(pino({}, { write: (line) => lines.push(JSON.parse(line)) }));
  for (let i = 0; i < 10_000; i++) note(i % 2 ? 'protocol' : 'rate', '192.0.2.1', 'detail');
  t.mock.timers.tick(600_000);
  assert.deepEqual(
    lines.map(({ counts }) => counts),
    [{ protocol: 5000, rate: 5000 }],
  );
});
