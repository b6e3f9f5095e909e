import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { test } from 'node:test';
import { inflateSync } from 'node:zlib';
import { pino } from 'pino';
import { WebSocket } from 'ws';
import { Gateway } from '../../../src/listeners/admission/gateway.ts';
import { Seats } from '../../../src/listeners/admission/seats.ts';
import { listenWeb } from '../../../src/listeners/web/listener.ts';
import { acceptsDeflate } from '../../../src/listeners/web/request.ts';
import { LOOPBACK } from '../../support/clients.ts';
import { needs } from '../../support/programs.ts';
import { until } from '../../support/wait.ts';
import { dial, footage } from '../harness.ts';

/** The web listener with no rooms behind it. `viewer` resolves to the server's end of the first connection. */
async function startWeb(t, compression) {
  const log = pino({ level: 'silent' });
  const connections = [];
  const welcome = (connection) => {
    connections.push(connection);
    return { screening() {} };
  };
  const listener = await listenWeb({
    host: LOOPBACK,
    port: 0,
    log,
    gateway: new Gateway({ admission: new Seats({}), log }),
    compression: () => compression,
    accessFor: () => ({ present() {}, rooms: () => [], welcome }),
    publicEndpoints: () => ({ fingerprints: [] }),
  });
  t.after(() => listener.close());
  return { port: listener.port, viewer: () => until(() => connections[0]) };
}

for (const [compression, perMessageDeflate, compressed] of [
  ['auto', true, true],
  ['auto', false, false],
  ['auto', { serverMaxWindowBits: 10 }, false],
  ['asked', true, false],
  ['off', true, false],
]) {
  const name = `a WebSocket with deflate ${JSON.stringify(perMessageDeflate)} gets each message, under ${compression}`;
  test(name, async (t) => {
    const { port, viewer } = await startWeb(t, compression);
    const socket = new WebSocket(`ws://${LOOPBACK}:${port}/`, { perMessageDeflate });
    t.after(() => socket.terminate());
    const messages = [];
    socket.on('message', (data, binary) => binary && messages.push(data));
    const [[{ socket: tcp }]] = await Promise.all([once(socket, 'upgrade'), once(socket, 'open')]);
    const connection = await viewer();
    // These need each of the three lengths of a frame's header.
    const writes = [[footage(9)], [footage(5000), footage(20)], [footage(400_000)]];
    for (const chunks of writes) connection.write(...chunks);
    await until(() => messages.length === writes.length);
    assert.deepEqual(
      messages,
      writes.map((chunks) => Buffer.concat(chunks)),
    );
    assert.equal(connection.compressed, compressed);
    assert.equal(tcp.bytesRead < 200_000, compressed);
    socket.send(footage(2000));
    assert.deepEqual(await once(connection, 'input'), [footage(2000)]);
  });
}

for (const compression of ['auto', 'asked', 'off']) {
  test(`curl --compressed shows each write at once and ends well, under ${compression}`, needs('curl'), async (t) => {
    const { port, viewer } = await startWeb(t, compression);
    const curl = spawn('curl', ['-q', '-sN', '--noproxy', '*', '--compressed', `http://${LOOPBACK}:${port}/`]);
    t.after(() => curl.kill());
    let output = '';
    curl.stdout.on('data', (chunk) => (output += chunk));
    const connection = await viewer();
    assert.equal(connection.compressed, compression !== 'off');
    connection.write(footage(50_000));
    await until(() => output.startsWith(footage(50_000).toString()));
    const [[status]] = await Promise.all([once(curl, 'close'), connection.close()]);
    assert.equal(status, 0);
  });
}

test('a deflated body is one whole zlib stream, checksum and all', async (t) => {
  const { port, viewer } = await startWeb(t, 'auto');
  const line = dial(t, port);
  line.socket.write('GET / HTTP/1.1\r\nhost: x\r\nuser-agent: curl/8\r\naccept-encoding: deflate\r\n\r\n');
  const connection = await viewer();
  const chunks = [footage(50_000), Buffer.from('goodbye\n')];
  connection.write(...chunks);
  await Promise.all([connection.close(), connection.close(), line.closed]);
  const body = line.received().subarray(line.received().indexOf('\r\n\r\n') + 4);
  assert.deepEqual(inflateSync(body), Buffer.concat(chunks));
  assert.ok(body.length < 25_000);
});

test('deflate is accepted only by name, and with some weight', () => {
  const headers = ['deflate, gzip', 'gzip, Deflate;q=0.5', 'deflate;q=0', 'deflate; q=0.00', 'gzip', undefined];
  const accepted = headers.map((header) => acceptsDeflate({ 'accept-encoding': header }));
  assert.deepEqual(accepted, [true, true, false, false, false, false]);
});
