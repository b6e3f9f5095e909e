import assert from 'node:assert/strict';
import { once } from 'node:events';
import { test } from 'node:test';
import { promisify } from 'node:util';
import { MAX_SIZE } from '../../../src/terminal/size-and-rect.ts';
import { LOOPBACK } from '../../support/clients.ts';
import { needs, runProgram, sshArguments } from '../../support/programs.ts';
import { until } from '../../support/wait.ts';
import { footage, insideOf, logIn, openShell, startListeners } from '../harness.ts';

const ssh = ({ ports }, ...args) => runProgram('ssh', [...sshArguments(ports.ssh), ...args]);

async function join(t, config = {}, pty = {}, env = {}) {
  const server = await startListeners(t);
  const client = await logIn(t, server.ports.ssh, config);
  const shell = await openShell(client, pty, env);
  return { server, client, ...shell, peer: await server.next() };
}

test('any name comes in, with its terminal and variables, and none of its text can act on a screen', async (t) => {
  const env = { COLORTERM: 'truecolor', LANG: `\x1b]0;${'x'.repeat(999)}` };
  const { peer } = await join(t, { username: 'zoë\x1b[2J' }, { term: 'XTerm\x07', cols: 100, rows: 30 }, env);
  const { user, terminal } = peer.connection;
  assert.equal(user, 'zoë[2J');
  assert.equal(peer.size, '100x30');
  assert.deepEqual(terminal.types, ['xterm']);
  assert.equal(terminal.env.COLORTERM, 'truecolor');
  assert.match(terminal.env.LANG, /^\]0;x{124}$/);
});

test('a client that starts with a password or with keyboard-interactive comes in too', async (t) => {
  for (const method of [
    { type: 'password', password: 'any' },
    { type: 'keyboard-interactive', prompt() {} },
  ]) {
    const { peer } = await join(t, { authHandler: [{ username: 'guest', ...method }] });
    assert.equal(peer.operator, false);
  }
});

test('a size of 0 is unknown, and one too large is the largest', async (t) => {
  const { stream, peer } = await join(t, {}, { cols: 65_535, rows: 2 ** 32 - 1 });
  assert.equal(peer.size, `${MAX_SIZE.cols}x${MAX_SIZE.rows}`);
  stream.setWindow(0, 0, 0, 0);
  await until(() => peer.size === '80x24');
});

test('with no pty, the client is told to use ssh -t', needs('ssh'), async (t) => {
  const server = await startListeners(t);
  const { status, stderr } = await ssh(server, LOOPBACK);
  assert.equal(status, 1);
  assert.match(stderr, /^Matinee needs a terminal: use ssh -t.*\n$/);
  assert.equal(server.peers.length, 0);
});

test("a command's output, errors and status reach the client, however long", needs('ssh'), async (t) => {
  const long = footage(3_000_000);
  const server = await startListeners(t, {
    async command({ user, line, operator, stdout, stderr }) {
      stdout.write(long);
      stderr.write(Buffer.from(`${user} ${line} ${operator}\n`));
      await until(() => stdout.queuedBytes === 0);
      return 7;
    },
  });
  const { status, stdout, stderr } = await ssh(server, `late@${LOOPBACK}`, 'audio', 'now');
  assert.deepEqual([status, stderr], [7, 'late audio now false\n']);
  assert.ok(stdout === long.toString());
  await until(() => server.admission.viewers === 0);
});

test("a command's output is answered by receipts, which pace the sound", needs('ssh'), async (t) => {
  const server = await startListeners(t, {
    async command({ stdout }) {
      stdout.write(Buffer.from('sound'));
      await new Promise<void>((resolve) => stdout.mark(resolve));
      return 0;
    },
  });
  const { status, stdout } = await ssh(server, LOOPBACK, 'audio');
  assert.deepEqual([status, stdout], [0, 'sound']);
});

test('a command learns that its client has gone', async (t) => {
  let signal: AbortSignal | undefined;
  const command = ({ stdout }) => {
    signal = stdout.signal;
    return once(stdout.signal, 'abort').then(() => 0);
  };
  const server = await startListeners(t, { command });
  const client = await logIn(t, server.ports.ssh);
  await promisify(client.exec).call(client, 'audio');
  await until(() => signal);
  client.destroy();
  await until(() => signal.aborted && server.admission.viewers === 0);
});

test('there is no forwarding of any kind and no SFTP, and asking costs a viewer nothing', async (t) => {
  const { server, client, peer, received } = await join(t);
  const ask = (method, ...args) => promisify(client[method]).call(client, ...args);
  await assert.rejects(ask('forwardOut', LOOPBACK, 1, LOOPBACK, server.ports.telnet), /Channel open failure/);
  await assert.rejects(ask('forwardIn', LOOPBACK, 0), /Unable to bind/);
  await assert.rejects(ask('sftp'), /Unable to start subsystem/);
  await assert.rejects(ask('shell', {}, { x11: true }), /Unable to request X11/);
  peer.say('still here');
  await until(() => received().includes('still here'));
});

test('a connection has four channels at most, and each takes a seat', async (t) => {
  const { server, client, stream } = await join(t);
  for (let i = 0; i < 3; i++) await openShell(client);
  await assert.rejects(openShell(client), /Channel open failure/);
  await until(() => server.admission.viewers === 4);
  stream.close();
  await until(() => server.admission.viewers === 3);
  await openShell(client);
  await until(() => server.admission.viewers === 4);
});

test('what the client has no window for waits, is counted, and then comes in order before the receipt', async (t) => {
  const { stream, peer, received } = await join(t);
  stream.pause();
  const frames = [footage(2_000_000, 1), footage(10, 2), footage(2_000_000, 3)];
  for (const frame of frames) peer.connection.write(frame);
  peer.connection.mark();
  await until(() => stream.readableLength > 2_000_000);
  assert.ok(peer.connection.queuedBytes > 500_000);
  assert.equal(peer.receipts, 0);
  stream.resume();
  await until(() => peer.receipts === 1 && received().length === 4_000_010);
  assert.ok(received().equals(Buffer.concat(frames)));
});

test('packets that wait in the socket are not touched by those sent to others meanwhile', async (t) => {
  const server = await startListeners(t);
  const seats = [];
  for (let i = 0; i < 2; i++) {
    const client = await logIn(t, server.ports.ssh);
    seats.push({ client, ...(await openShell(client)), peer: await server.next() });
  }
  const [slow, fast] = seats;
  insideOf(slow.client).protocol.channelWindowAdjust(0, 2 ** 30);
  slow.stream.write('x');
  await until(() => slow.peer.input === 'x');
  const [frame, sent] = [footage(30_000), []];
  while (slow.peer.connection.queuedBytes === 0) {
    slow.peer.connection.write(frame);
    sent.push(frame);
  }
  fast.peer.connection.write(footage(30_000, 2));
  await until(() => slow.received().length === 30_000 * sent.length && fast.received().length === 30_000);
  assert.ok(slow.received().equals(Buffer.concat(sent)));
});

test('a client that reads nothing is cut off on close', async (t) => {
  const { server, client, peer } = await join(t);
  insideOf(client).socket.pause();
  peer.connection.write(footage(3_000_000));
  await peer.connection.close();
  assert.equal(peer.closes, 1);
  assert.equal(server.admission.viewers, 0);
});

test('a client that never finishes a new key exchange is sent nothing, and shows as queued bytes', async (t) => {
  const { client, peer } = await join(t);
  insideOf(client).socket.pause();
  insideOf(client).protocol.rekey();
  await until(() => peer.connection.queuedBytes > 0 || peer.say('x'));
  const before = peer.connection.queuedBytes;
  peer.connection.write(footage(9000));
  assert.equal(peer.connection.queuedBytes, before + 9000);
});

test('a small packet that inflates without end costs its sender the connection', async (t) => {
  const { server, client, peer } = await join(t, { algorithms: { compress: ['zlib@openssh.com'] } });
  insideOf(client).protocol.channelData(0, Buffer.alloc(5_000_000));
  await until(() => peer.closes === 1);
  assert.equal(peer.input, '');
  assert.match(server.logged.at(-1).detail, /exceeded maximum/);
});

const ALGORITHMS = [
  ['Ciphers=aes256-gcm@openssh.com', 'KexAlgorithms=diffie-hellman-group16-sha512', 'HostKeyAlgorithms=rsa-sha2-512'],
  ['Ciphers=aes256-ctr', 'MACs=hmac-sha2-256', 'KexAlgorithms=diffie-hellman-group14-sha256'],
  ['MACs=hmac-sha2-512-etm@openssh.com', 'HostKeyAlgorithms=rsa-sha2-256', 'Compression=yes'],
];

test('an older client gets in with RSA and plain Diffie-Hellman, but not with SHA-1', needs('ssh'), async (t) => {
  const server = await startListeners(t);
  for (const options of ALGORITHMS) {
    const { status, stderr } = await ssh(server, ...options.map((option) => `-o${option}`), LOOPBACK, 'true');
    assert.equal(status, 0, stderr);
  }
  const refused = await ssh(server, '-v', '-oHostKeyAlgorithms=ssh-rsa', LOOPBACK, 'true');
  assert.equal(refused.status, 255);
  assert.match(refused.stderr, /no matching host key type/);
});

test('ssh-audit fails no algorithm', needs('ssh-audit'), async (t) => {
  const { ports } = await startListeners(t);
  const { stdout } = await runProgram('ssh-audit', ['--no-colors', '--port', String(ports.ssh), LOOPBACK]);
  assert.match(stdout, /\(key\) ssh-ed25519/);
  assert.doesNotMatch(stdout, /\[fail\]/);
});
