import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { test } from 'node:test';
import { LOOPBACK } from '../../support/clients.ts';
import { needs, sshArguments } from '../../support/programs.ts';
import { until } from '../../support/wait.ts';
import { OPENSSH_BUILDS, startListeners } from '../harness.ts';

const FRAMES = Buffer.alloc(10 * 384, 'x');

/** OpenSSH with its input open, as in a terminal, and a command that sends for as long as there is a reader. */
async function listen(t, ssh: string) {
  const state = { sent: 0, read: 0, stderr: '', gone: false };
  const server = await startListeners(t, {
    async command({ stdout }) {
      while (!stdout.signal.aborted) {
        stdout.write(FRAMES);
        state.sent += FRAMES.length;
        await new Promise<void>((resolve) => stdout.mark(resolve));
      }
      state.gone = true;
      return 0;
    },
  });
  const client = spawn(ssh, [...sshArguments(server.ports.ssh), LOOPBACK, 'audio']);
  t.after(() => void client.kill());
  client.stderr.on('data', (text) => (state.stderr += text));
  return { server, client, state };
}

for (const [name, ssh] of Object.entries(OPENSSH_BUILDS)) {
  test(`${name} ends, and frees its seat, when the player that reads it quits`, needs(ssh), async (t) => {
    const { server, client } = await listen(t, ssh);
    await once(client.stdout, 'data');
    client.stdout.destroy();
    await until(() => client.exitCode !== null, 'ssh to end');
    assert.equal(client.exitCode, 0);
    await until(() => server.admission.viewers === 0);
  });

  test(`${name} goes on for a player that pauses and catches up, and prints only NULs`, needs(ssh), async (t) => {
    const { client, state } = await listen(t, ssh);
    await until(() => state.sent > 1_000_000 || state.gone);
    client.stdout.on('data', (bytes) => (state.read += bytes.length));
    await until(() => state.read > 3_000_000 || state.gone);
    assert.equal(state.gone, false);
    assert.match(state.stderr, /^\0+$/);
  });
}
