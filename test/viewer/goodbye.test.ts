// Goodbyes to real clients whose terminal has stopped reading for a while.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type TestContext, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { serve } from '../../src/api/serve.ts';
import { LOOPBACK } from '../support/clients.ts';
import { scratchFolder } from '../support/clips.ts';
import { needs, sshArguments } from '../support/programs.ts';
import { watch } from '../support/screen.ts';
import { HOSTKEYS } from '../support/server.ts';
import { until } from '../support/wait.ts';

// This is longer than a shutdown waits, and than a connection waits by default.
const STALL_MS = 4000;

/** A viewer whose terminal has just been frozen, with more than it can hold on its way. */
async function frozenViewer(t: TestContext, client: 'ssh' | 'telnet') {
  const server = await serve({ sshPort: 0, telnetPort: 0, httpPort: 0, adminPort: 0, hostkeys: HOSTKEYS });
  t.after(() => server.close());
  const { ssh = 0, telnet } = server.ports;
  const line = client === 'ssh' ? `ssh ${sshArguments(ssh).join(' ')} ${LOOPBACK}` : `telnet ${LOOPBACK} ${telnet}`;
  const pidFile = join(scratchFolder(), 'pid');
  const viewer = watch(t, {
    via: 'command',
    run: ['sh', '-c', `echo $PPID >${pidFile}; exec ${line}`],
    cols: 300,
    rows: 100,
  });
  await viewer.shows('watching');
  const terminalPid = Number(readFileSync(pidFile, 'utf8'));
  process.kill(terminalPid, 'SIGSTOP');
  // A resize makes the server send a whole screen.
  viewer.resize(320, 100);
  const [{ id }] = await until(async () => {
    const viewers = await server.viewers();
    return viewers[0].cols === 320 && viewers;
  });
  return { server, viewer, id, thaw: () => process.kill(terminalPid, 'SIGCONT') };
}

for (const client of ['ssh', 'telnet'] as const) {
  test(
    `a kick reaches a frozen terminal through ${client}, and the booth does not wait for it`,
    needs(client, 'script'),
    async (t) => {
      const { server, viewer, id, thaw } = await frozenViewer(t, client);
      assert.equal((await server.booth(`kick ${id}`)).status, 0);
      assert.deepEqual(await server.viewers(), []);
      await sleep(STALL_MS);
      thaw();
      await viewer.closed;
      assert.equal(viewer.terminal.buffer.active.type, 'normal');
      assert.match(viewer.text(), /^The booth has asked you to leave\./m);
      assert.doesNotMatch(viewer.text(), /\d+R/);
    },
  );
}
