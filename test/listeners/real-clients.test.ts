import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { command, LOOPBACK, TRUECOLOR } from '../support/clients.ts';
import { needs, sshArguments } from '../support/programs.ts';
import { watch } from '../support/screen.ts';
import { until } from '../support/wait.ts';
import { footage, OPENSSH_BUILDS, scratch, startListeners } from './harness.ts';

const NEWER_SSH = OPENSSH_BUILDS['a newer OpenSSH'];
const openssh =
  (ssh, ...options) =>
  ({ ports }) => [ssh, ...sshArguments(ports.ssh), ...options, `late+256@${LOOPBACK}`];
const plink =
  (...options) =>
  ({ ports, hostKeys }) => [
    ...['plink', '-ssh', '-batch', '-t', '-no-antispoof', '-noagent', '-hostkey', hostKeys[0].fingerprint],
    ...[...options, '-P', String(ports.ssh), `late+256@${LOOPBACK}`],
  ];
const SSH = { protocol: 'ssh', user: 'late+256', type: 'xterm-256color', resizes: true };
const TELNET = { protocol: 'telnet', user: '', type: 'xterm-256color', resizes: true };

const CLIENTS = {
  OpenSSH: { ...SSH, program: 'ssh', line: openssh('ssh') },
  'OpenSSH with -C': { ...SSH, program: 'ssh', line: openssh('ssh', '-C') },
  'a newer OpenSSH': { ...SSH, program: NEWER_SSH, line: openssh(NEWER_SSH) },
  plink: { ...SSH, program: 'plink', line: plink(), type: 'xterm' },
  'plink with -C': { ...SSH, program: 'plink', line: plink('-C'), type: 'xterm' },
  dbclient: {
    ...SSH,
    program: 'dbclient',
    line: ({ ports }) => ['dbclient', '-y', '-y', '-p', String(ports.ssh), `late+256@${LOOPBACK}`],
  },
  'inetutils telnet': {
    ...TELNET,
    program: 'inetutils-telnet',
    line: ({ ports }) => ['inetutils-telnet', LOOPBACK, String(ports.telnet)],
  },
  'busybox telnet': {
    ...TELNET,
    program: 'busybox',
    line: ({ ports }) => ['busybox', 'telnet', LOOPBACK, String(ports.telnet)],
    resizes: false,
  },
};

for (const [name, client] of Object.entries(CLIENTS)) {
  test(`${name} tells its terminal, shows output, and sends keys`, needs(client.program, 'script'), async (t) => {
    const server = await startListeners(t);
    const viewer = watch(t, { via: 'command', run: client.line(server), cols: 255, rows: 40, record: true });
    const peer = await server.next();
    const { connection } = peer;
    await until(() => peer.size === '255x40' && connection.terminal.types[0] === client.type && connection.mark);
    assert.equal(connection.protocol, client.protocol);
    assert.equal(connection.user, client.user);
    assert.equal(connection.terminal.interactive, true);
    assert.equal(connection.compressed, client.protocol === 'ssh');

    const film = footage(300_000);
    connection.write(film);
    peer.say('\r\n▀▄█ ', 'first line');
    connection.mark();
    connection.mark();
    await viewer.shows('▀▄█ first line');
    assert.ok(viewer.recorded().includes(film));
    await until(() => peer.receipts === 2);

    viewer.send('qé\r\x03');
    await until(
      () => peer.input === 'q\xc3\xa9\r\x03',
      () => JSON.stringify(peer.input),
    );
    if (client.resizes) {
      viewer.resize(100, 30);
      await until(() => peer.size === '100x30' && peer.resizes > 0);
    }

    peer.say('\r\ngoodbye');
    await connection.close();
    const status = await viewer.closed;
    assert.match(viewer.text(), /goodbye/);
    if (client.protocol === 'ssh') assert.equal(status, 0);
    assert.equal(peer.closes, 1);
    await until(() => server.admission.viewers === 0);
  });
}

for (const [name, ssh, compression, asks, compressed] of Object.entries(OPENSSH_BUILDS).flatMap((build) => [
  [...build, 'auto', 'no', true],
  [...build, 'asked', 'no', false],
  [...build, 'asked', 'yes', true],
  [...build, 'off', 'yes', false],
])) {
  const title = `${name} loses no byte across new keys, with Compression=${asks} against --compression ${compression}`;
  test(title, needs(ssh, 'script'), async (t) => {
    const server = await startListeners(t, { compression });
    const log = join(scratch(t), 'log');
    const run = openssh(ssh, '-v', '-E', log, '-oRekeyLimit=1M', `-oCompression=${asks}`)(server);
    const output = [];
    const client = command({ ...TRUECOLOR, run, cols: 80, rows: 24 }, (chunk) => output.push(chunk));
    t.after(() => client.close());
    const peer = await server.next();
    const frames = Array.from({ length: 40 }, () => Buffer.from(randomBytes(75_000).toString('base64')));
    for (const [index, frame] of frames.entries()) {
      peer.connection.write(frame);
      peer.connection.mark();
      await until(() => peer.receipts >= index - 2);
    }
    await until(() => peer.receipts === frames.length);
    await peer.connection.close();
    assert.equal(await client.closed, 0);
    assert.ok(Buffer.concat(output).includes(Buffer.concat(frames)));
    assert.ok(readFileSync(log, 'utf8').match(/NEWKEYS received/g).length >= 3);
    assert.equal(/server->client.*compression: zlib/.test(readFileSync(log, 'utf8')), compressed);
    assert.equal(peer.connection.compressed, compressed);
  });
}

test('netcat gets 80x24, is not interactive, and is given no marks', needs('nc', 'script'), async (t) => {
  const server = await startListeners(t);
  const viewer = watch(t, { via: 'command', run: ['nc', LOOPBACK, String(server.ports.telnet)], cols: 120, rows: 40 });
  const peer = await server.next();
  assert.equal(peer.size, '80x24');
  assert.equal(peer.connection.terminal.interactive, false);
  assert.equal(peer.connection.mark, undefined);
  peer.say('\x1b[2J\x1b[Hfirst line');
  await viewer.shows('first line');
  viewer.send('q\r');
  await until(() => peer.input === 'q\n');
  viewer.send('\x03');
  await until(() => peer.closes === 1);
});

test('netcat shows the goodbye and exits, although its input is open', needs('nc', 'script'), async (t) => {
  const server = await startListeners(t);
  const viewer = watch(t, { via: 'command', run: ['nc', LOOPBACK, String(server.ports.telnet)] });
  const peer = await server.next();
  peer.say('\x1b[2J\x1b[Hgoodbye');
  await viewer.shows('goodbye');
  await peer.connection.close();
  assert.equal(await viewer.closed, 0);
});
