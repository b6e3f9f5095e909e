import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { test } from 'node:test';
import { setImmediate as tick } from 'node:timers/promises';
import { LOOPBACK } from '../support/clients.ts';
import { findProgram, needs } from '../support/programs.ts';
import { watch } from '../support/screen.ts';
import { dial, openFoyer, proxyV2, scratch } from './foyer.ts';

/** HAProxy before a port. It inherits a socket that is listening already, so there is nothing to wait for. */
async function haproxy(t, target, send) {
  const front = createServer();
  await once(front.listen(0, LOOPBACK), 'listening');
  const { port } = front.address();
  const file = join(scratch(t), 'haproxy.cfg');
  const timeouts = ['connect', 'client', 'server'].map((side) => `timeout ${side} 60s`);
  const rules = ['mode tcp', 'bind fd@3', ...timeouts, `server matinee ${LOOPBACK}:${target} ${send}`];
  writeFileSync(file, `global\n  maxconn 64\nlisten cinema\n  ${rules.join('\n  ')}\n`);
  const stdio = ['ignore', 'ignore', 'inherit', front._handle.fd];
  const child = spawn(findProgram('haproxy'), ['-db', '-f', file], { stdio });
  t.after(() => void child.kill('SIGKILL'));
  front.close();
  return port;
}

for (const send of ['send-proxy', 'send-proxy-v2']) {
  for (const via of ['ssh', 'telnet']) {
    test(`behind HAProxy's ${send}, ${via} viewers count by their own addresses`, needs('haproxy'), async (t) => {
      const foyer = await openFoyer(t, { trustedProxies: [LOOPBACK], maxPerAddress: 1 });
      const port = await haproxy(t, foyer.ports[via], send);
      for (const from of ['127.0.0.2', '127.0.0.3']) {
        const viewer = watch(t, { via, port, from });
        const guest = await foyer.next();
        assert.equal(guest.connection.address, from);
        guest.say('curtain up');
        await viewer.shows('curtain up');
      }
      await watch(t, { via, port, from: '127.0.0.2' }).shows('too many viewers from your address');
    });
  }
}

test('a header may come a byte at a time, and what follows it is kept', async (t) => {
  const foyer = await openFoyer(t, { trustedProxies: ['127.0.0.0/8'] });
  const line = dial(t, foyer.ports.telnet);
  const header = proxyV2('2001:db8::7');
  for (const byte of header.subarray(0, -1)) await tick(line.send(byte));
  line.send(header.at(-1), 0x69);
  const guest = await foyer.next();
  assert.deepEqual([guest.connection.address, guest.input], ['2001:db8::7', 'i']);
});

test('a header from an address that is not trusted is never believed', async (t) => {
  const foyer = await openFoyer(t, { trustedProxies: ['127.0.0.9'] });
  for (const port of [foyer.ports.ssh, foyer.ports.telnet]) {
    for (const header of [proxyV2('192.0.2.1'), 'PROXY TCP4 192.0.2.1 192.0.2.2 1 2\r\n']) {
      const line = dial(t, port);
      line.socket.write(header);
      await line.closed;
    }
  }
  assert.ok(foyer.logged.length > 0 && foyer.logged.every(({ address }) => address === LOOPBACK));
});

test('a trusted address that sends no header is cut off', async (t) => {
  const foyer = await openFoyer(t, { trustedProxies: [LOOPBACK] });
  const line = dial(t, foyer.ports.ssh);
  line.socket.write('SSH-2.0-direct\r\n');
  await line.closed;
  assert.equal(line.received().length, 0);
  assert.match(foyer.logged.at(-1).detail, /no valid PROXY header/);
});
