import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { skipFor } from '../../support/programs.ts';
import { until } from '../../support/wait.ts';
import { dial, footage, insideOf, logIn, startListeners } from '../harness.ts';

const LINUX = skipFor(process.platform !== 'linux' && 'needs /proc');
const FRAME = footage(4000);

/** Writes as a seat does, until the link says that it is backed up. Resolves to the bytes written. */
async function fill(link): Promise<number> {
  let bytes = 0;
  for (; link.queuedBytes === 0; bytes += FRAME.length) {
    link.write(FRAME);
    await sleep(20);
  }
  return bytes;
}

test('netcat that stops reading is noticed within a megabyte, and loses nothing when it goes on', LINUX, async (t) => {
  const server = await startListeners(t);
  const line = dial(t, server.ports.raw);
  const { connection } = await server.next();
  const greeting = line.received().length;
  line.socket.pause();
  const bytes = await fill(connection);
  assert.ok(bytes < 1e6, `${bytes} bytes`);

  line.socket.resume();
  await until(() => line.received().length === greeting + bytes && connection.queuedBytes === 0);
});

test('so is an SSH client that is asked for no receipts', LINUX, async (t) => {
  let bytes = 0;
  const server = await startListeners(t, {
    async command({ stdout }) {
      insideOf(client).socket.pause();
      bytes = await fill(stdout);
      return 0;
    },
  });
  const client = await logIn(t, server.ports.ssh, { ident: 'cryptlib' });
  client.exec('audio', () => {});
  await until(() => bytes);
  assert.ok(bytes < 1e6, `${bytes} bytes`);
});
