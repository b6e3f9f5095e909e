import assert from 'node:assert/strict';
import { createServer } from 'node:net';
import { test } from 'node:test';
import { pino } from 'pino';
import { IncidentLog } from '../../src/listeners/admission/refusal-log.ts';
import { Seats } from '../../src/listeners/admission/seats.ts';
import { bindPort } from '../../src/listeners/socket/bind-port.ts';
import { LOOPBACK } from '../support/clients.ts';
import { needs, runProgram, sshArguments } from '../support/programs.ts';
import { until } from '../support/wait.ts';
import { dial, logIn, openFoyer, openShell } from './foyer.ts';

const cause = async (answer) => (await answer)?.cause;

test('seats are capped in total and by address, IPv6 by /64, and a ticket frees only one', async () => {
  const office = new Seats({ maxViewers: 3, maxPerAddress: 1 });
  const ticket = await office.admit('2001:db8:0:1::1');
  assert.equal(await cause(office.admit('2001:db8:0:1:ffff::2')), 'address-full');
  assert.equal(await cause(office.admit('2001:db8:0:2::1')), undefined);
  assert.equal(await cause(office.admit('192.0.2.1')), undefined);
  assert.equal(await cause(office.admit('192.0.2.2')), 'full');
  ticket.release();
  ticket.release();
  assert.equal(office.viewers, 2);
  assert.equal(await cause(office.admit('::ffff:192.0.2.1')), 'address-full');
});

test('an address may connect in a burst and then at the steady rate, and others are not held up', async () => {
  let nowMs = 0;
  const office = new Seats({ connectionsPerSecond: 10 }, { nowMs: () => nowMs });
  const passes = async (address) =>
    (await Promise.all(Array.from({ length: 100 }, () => office.checkConnection(address)))).filter((no) => !no).length;
  assert.equal(await passes('192.0.2.1'), 60);
  assert.equal(await passes('192.0.2.2'), 60);
  for (nowMs = 1000; nowMs < 20_000; nowMs += 1000) assert.equal(await passes('192.0.2.1'), 10);
});

test('deny beats allow, bans outlast a reload, and a bad list changes nothing', async () => {
  const office = new Seats({ allow: ['192.0.2.0/24', '2001:db8::/32'], deny: ['192.0.2.7'] });
  assert.equal(await cause(office.checkConnection('192.0.2.1')), undefined);
  assert.equal(await cause(office.checkConnection('192.0.2.7')), 'denied');
  assert.equal(await cause(office.checkConnection('198.51.100.1')), 'denied');
  assert.equal(office.ban('2001:db8::1'), '2001:db8::/64');
  assert.equal(office.ban('everyone'), undefined);
  office.configure({ allow: [] });
  assert.throws(() => office.configure({ deny: ['nonsense'] }), RangeError);
  assert.equal(await cause(office.admit('2001:db8::2')), 'banned');
  assert.equal(await cause(office.checkConnection('192.0.2.7')), 'denied');
  assert.equal(await cause(office.checkConnection('198.51.100.1')), undefined);
});

test('newcomers are refused while no bandwidth is left', async () => {
  assert.equal(await cause(new Seats({}, { saturated: () => true }).admit('192.0.2.1')), 'bandwidth');
});

test('SSH and telnet share the seats, and whoever is refused reads why', needs('ssh'), async (t) => {
  const foyer = await openFoyer(t, { maxViewers: 1 });
  const ssh = (...args) => runProgram('ssh', [...sshArguments(foyer.ports.ssh), ...args]);
  dial(t, foyer.ports.telnet);
  await foyer.next();
  const late = dial(t, foyer.ports.telnet);
  await late.closed;
  assert.match(late.received().toString(), /^Sorry, the house is full.*\r\n$/);
  assert.match((await ssh('-tt', LOOPBACK)).stdout, /the house is full/);
  assert.match((await ssh(LOOPBACK, 'audio')).stderr, /the house is full/);
  assert.deepEqual(foyer.refusals, ['full', 'full', 'full']);
});

test('a denied client reads why before any key exchange', needs('ssh', 'plink'), async (t) => {
  const { ports } = await openFoyer(t, { deny: ['127.0.0.0/8'] });
  await dial(t, ports.telnet).hears('not open to your address');
  assert.match((await runProgram('ssh', [...sshArguments(ports.ssh), LOOPBACK])).stderr, /not open to your address/);
  const plink = await runProgram('plink', ['-ssh', '-batch', '-P', String(ports.ssh), `guest@${LOOPBACK}`]);
  assert.match(plink.stderr, /not open to your address/);
});

test('a connection that starts nothing is cut off at the deadline, and a viewer who types nothing stays', async (t) => {
  const foyer = await openFoyer(t);
  await openShell(await logIn(t, foyer.ports.ssh));
  const guest = await foyer.next();
  t.mock.timers.enable({ apis: ['setTimeout'] });
  const idle = await logIn(t, foyer.ports.ssh);
  const closed = new Promise((resolve) => idle.on('close', resolve));
  t.mock.timers.tick(8 * 3_600_000);
  t.mock.timers.reset();
  await closed;
  assert.equal(foyer.logged.at(-1).kind, 'timeout');
  assert.equal(guest.closes, 0);
});

test('unfinished handshakes are capped, and one that dawdles gives way to a newcomer', async (t) => {
  let nowMs = performance.now();
  const clock = t.mock.method(performance, 'now', () => nowMs);
  const foyer = await openFoyer(t, { maxHandshakes: 2, handshakeTimeoutMs: 600_000 });
  const oldest = dial(t, foyer.ports.ssh);
  await oldest.hears('SSH-2.0');
  await dial(t, foyer.ports.ssh).hears('SSH-2.0');
  await dial(t, foyer.ports.telnet).hears('too many people are at the door');
  nowMs += 3001;
  dial(t, foyer.ports.telnet);
  await oldest.closed;
  clock.mock.restore();
  await until(() => foyer.guests.length === 1);
});

test('a taken port is one line that names the flag', async (t) => {
  const { ports } = await openFoyer(t);
  await assert.rejects(bindPort(createServer(), 'ssh', { host: LOOPBACK, port: ports.ssh }), {
    name: 'ListenerError',
    message: /already in use.*--ssh-port$/,
  });
});

test('ten thousand scanners make one line in the log', (t) => {
  t.mock.timers.enable({ apis: ['setTimeout'] });
  const lines = [];
  const incidents = new IncidentLog(pino({}, { write: (line) => lines.push(JSON.parse(line)) }));
  for (let i = 0; i < 10_000; i++) incidents.note(i % 2 ? 'protocol' : 'rate', '192.0.2.1', 'detail');
  t.mock.timers.tick(600_000);
  assert.deepEqual(
    lines.map(({ counts }) => counts),
    [{ protocol: 5000, rate: 5000 }],
  );
});
