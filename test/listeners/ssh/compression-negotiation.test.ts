import assert from 'node:assert/strict';
import { Duplex } from 'node:stream';
import { test } from 'node:test';
import fc from 'fast-check';
import { listedCompression } from '../../../src/listeners/ssh/compression-negotiation.ts';
import { until } from '../../support/wait.ts';
import { dial, footage, logIn, openShell, startListeners } from '../harness.ts';

const FILM = footage(100_000);

/** Sends a film to ssh2's client, and returns whether it came compressed. */
async function isCompressed(t, server, { socket }, config) {
  const { received } = await openShell(await logIn(t, 0, { sock: socket, ...config }));
  const { connection } = await server.next();
  connection.write(FILM);
  await until(() => received().equals(FILM));
  return connection.compressed;
}

for (const [compress, expected] of [
  [['none', 'zlib@openssh.com'], true],
  [['none', 'zlib'], true],
  [['none'], false],
]) {
  test(`a client that lists ${compress} is sent ${expected ? 'compressed' : 'plain'} output`, async (t) => {
    const server = await startListeners(t);
    const line = dial(t, server.ports.ssh);
    assert.equal(await isCompressed(t, server, line, { algorithms: { compress } }), expected);
    assert.equal(line.socket.bytesRead < FILM.length / 2, expected);
  });
}

test('a client that waits for our list before it sends its own gets in, uncompressed', async (t) => {
  const server = await startListeners(t);
  const line = dial(t, server.ports.ssh);
  const socket = new Duplex({
    read() {},
    async write(chunk, _encoding, done) {
      if (!chunk.toString().startsWith('SSH-')) await line.hears('curve25519-sha256');
      line.socket.write(chunk);
      done();
    },
  });
  line.socket.on('data', (chunk) => socket.push(chunk));
  assert.equal(await isCompressed(t, server, { socket }, {}), false);
});

test("a client's list is found once it has all arrived, and no damage to it throws", () => {
  const uint32 = (value) => Buffer.of(value >> 24, value >> 16, value >> 8, value);
  const lists = ['kex', 'key', 'c', 'c', 'mac', 'mac', 'none', 'none,zlib', '', ''];
  const fields = lists.flatMap((list) => [uint32(list.length), Buffer.from(list)]);
  const packet = Buffer.concat([Buffer.of(4, 20), Buffer.alloc(16), ...fields, Buffer.alloc(9)]);
  const opening = Buffer.concat([Buffer.from('SSH-2.0-test\r\n'), uint32(packet.length), packet]);
  assert.deepEqual(listedCompression(opening), ['none', 'zlib']);
  for (let end = 0; end < opening.length; end++) assert.equal(listedCompression(opening.subarray(0, end)), undefined);
  assert.deepEqual(listedCompression(Buffer.from('GET ')), []);
  const damaged = (at, byte) => void listedCompression(Buffer.from(opening).fill(byte, at, at + 1));
  fc.assert(fc.property(fc.nat(opening.length - 1), fc.nat(255), damaged), { seed: 5, numRuns: 1000 });
});
