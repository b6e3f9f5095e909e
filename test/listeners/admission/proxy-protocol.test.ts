import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { test } from 'node:test';
import { setImmediate as tick } from 'node:timers/promises';
import fc from 'fast-check';
import { addressKey } from '../../../src/listeners/admission/ip-address.ts';
import { parseProxyHeader } from '../../../src/listeners/admission/proxy-protocol.ts';
import { LOOPBACK } from '../../support/clients.ts';
import { findProgram, needs } from '../../support/programs.ts';
import { watch } from '../../support/screen.ts';
import { dial, proxyV2, scratch, startListeners } from '../harness.ts';

/** HAProxy before a port. It inherits a socket that is listening already, so there is nothing to wait for. */
async function haproxy(t, target, send) {
  const proxySocket = createServer();
  await once(proxySocket.listen(0, LOOPBACK), 'listening');
  const { port } = proxySocket.address();
  const file = join(scratch(t), 'haproxy.cfg');
  const timeouts = ['connect', 'client', 'server'].map((side) => `timeout ${side} 60s`);
  const rules = ['mode tcp', 'bind fd@3', ...timeouts, `server matinee ${LOOPBACK}:${target} ${send}`];
  writeFileSync(file, `global\n  maxconn 64\nlisten cinema\n  ${rules.join('\n  ')}\n`);
  const stdio = ['ignore', 'ignore', 'inherit', proxySocket._handle.fd];
  const child = spawn(findProgram('haproxy'), ['-db', '-f', file], { stdio });
  t.after(() => void child.kill('SIGKILL'));
  proxySocket.close();
  return port;
}

for (const send of ['send-proxy', 'send-proxy-v2']) {
  for (const via of ['ssh', 'telnet']) {
    test(`behind HAProxy's ${send}, ${via} viewers count by their own addresses`, needs('haproxy'), async (t) => {
      const server = await startListeners(t, { proxyProtocol: [LOOPBACK], maxPerAddress: 1 });
      const port = await haproxy(t, server.ports[via], send);
      for (const from of ['127.0.0.2', '127.0.0.3']) {
        const viewer = watch(t, { via, port, from });
        const peer = await server.next();
        assert.equal(peer.connection.address, from);
        peer.say('first line');
        await viewer.shows('first line');
      }
      await watch(t, { via, port, from: '127.0.0.2' }).shows('too many viewers from your address');
    });
  }
}

test('a header may come a byte at a time, and what follows it is kept', async (t) => {
  const server = await startListeners(t, { proxyProtocol: ['127.0.0.0/8'] });
  const line = dial(t, server.ports.telnet);
  const header = proxyV2('2001:db8::7');
  for (const byte of header.subarray(0, -1)) await tick(line.send(byte));
  line.send(header.at(-1), 0x69);
  const peer = await server.next();
  assert.deepEqual([peer.connection.address, peer.input], ['2001:db8::7', 'i']);
});

test('a header from an address that is not trusted is never believed', async (t) => {
  const server = await startListeners(t, { proxyProtocol: ['127.0.0.9'] });
  for (const port of [server.ports.ssh, server.ports.telnet]) {
    for (const header of [proxyV2('192.0.2.1'), 'PROXY TCP4 192.0.2.1 192.0.2.2 1 2\r\n']) {
      const line = dial(t, port);
      line.socket.write(header);
      await line.closed;
    }
  }
  assert.ok(server.logged.length > 0 && server.logged.every(({ address }) => address === LOOPBACK));
});

test('a trusted address that sends no header is cut off', async (t) => {
  const server = await startListeners(t, { proxyProtocol: [LOOPBACK] });
  const line = dial(t, server.ports.ssh);
  line.socket.write('SSH-2.0-direct\r\n');
  await line.closed;
  assert.equal(line.received().length, 0);
  assert.match(server.logged.at(-1).detail, /no valid PROXY header/);
});

const RUNS = { seed: 6, numRuns: 1000 };
const byte = fc.integer({ min: 0, max: 255 });
const proxyHeader = fc.oneof(
  fc.ipV4().map((address) => ({ address, bytes: Buffer.from(`PROXY TCP4 ${address} 192.0.2.1 65535 22\r\n`) })),
  fc.ipV4().map((address) => ({ address, bytes: proxyV2(address) })),
  fc.constantFrom(
    { address: '2001:db8::7', bytes: Buffer.from('PROXY TCP6 2001:DB8:0::7 ::1 1 22\r\n') },
    { address: '2001:db8::7', bytes: proxyV2('2001:db8::7') },
    { address: '192.0.2.7', bytes: proxyV2('::ffff:192.0.2.7') },
    { address: undefined, bytes: Buffer.from('PROXY UNKNOWN\r\n') },
    { address: undefined, bytes: Buffer.from('\r\n\r\n\0\r\nQUIT\n\x20\0\0\0') },
  ),
);

test('PROXY: a header is incomplete until its last byte, and takes nothing after it', () => {
  fc.assert(
    fc.property(proxyHeader, fc.uint8Array(), ({ address, bytes }, rest) => {
      for (const end of bytes.keys()) assert.equal(parseProxyHeader(bytes.subarray(0, end)), 'incomplete');
      const header = parseProxyHeader(Buffer.concat([bytes, rest]));
      assert.deepEqual([header.length, header.address], [bytes.length, address]);
    }),
    { ...RUNS, numRuns: 200 },
  );
});

test('PROXY: a damaged header gets one verdict, however much of what follows has come', () => {
  const damage = fc.array(fc.tuple(fc.nat(), byte), { minLength: 1, maxLength: 3 });
  fc.assert(
    fc.property(proxyHeader, damage, ({ bytes }, changes) => {
      const stream = Buffer.concat([bytes, Buffer.alloc(5000, 'x')]);
      for (const [at, value] of changes) stream[at % bytes.length] = value;
      const verdict = parseProxyHeader(stream);
      assert.notEqual(verdict, 'incomplete');
      if (verdict.address !== undefined) assert.ok(addressKey(verdict.address));
      for (let end = 0; end < 120; end++) {
        const early = parseProxyHeader(stream.subarray(0, end));
        if (early !== 'incomplete') assert.deepEqual(early, verdict);
      }
    }),
    { ...RUNS, numRuns: 500 },
  );
});
