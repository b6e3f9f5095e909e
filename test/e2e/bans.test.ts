import assert from 'node:assert/strict';
import { once } from 'node:events';
import http from 'node:http';
import { test } from 'node:test';
import { WebSocket } from 'ws';
import { startNats } from '../relay/nats-server.ts';
import { newOperator } from '../relay/operator.ts';
import { LOOPBACK } from '../support/clients.ts';
import { colourClip } from '../support/clips.ts';
import { needs, runProgram, sshArguments } from '../support/programs.ts';
import { type RunningServer, startServer } from '../support/server.ts';
import { until } from '../support/wait.ts';

const film = await colourClip('blue', 600, 'Western.mp4');

/** Takes the sound in each of the three ways, and resolves when all have been ended. */
function listen(server: RunningServer, from: string) {
  const url = server.url('http', '/main/audio');
  const byHttp = once(http.get(url, { localAddress: from, agent: false }), 'response');
  return Promise.all([
    runProgram('ssh', ['-b', from, ...sshArguments(server.ports.ssh), LOOPBACK, 'audio']).then(({ stderr }) => stderr),
    once(new WebSocket(url, { localAddress: from }), 'close').then(([, reason]) => String(reason)),
    byHttp.then(([response]) => once(response.resume(), 'end')),
  ]);
}

test('kicks and bans, in workers and at an edge', needs('ssh', 'ssh-keygen', 'nats-server'), async (t) => {
  const [nats, operator] = await Promise.all([startNats(t), newOperator()]);
  const flags = ['--nats', nats.url, ...operator.flags];
  const origin = await startServer(t, [film, '--workers', '2', ...flags]);
  const edge = await startServer(t, flags, { verb: 'edge' });
  await edge.join('telnet').shows('Western');
  const report = async () => JSON.parse(await operator.run(origin, 'viewers --json'));
  const listeners = (count: number) => until(async () => (await report()).listeners.length === count);

  await t.test('a ban ends every stream of sound', async () => {
    const streams = [origin, edge].map((server) => listen(server, '127.0.0.21'));
    await listeners(6);
    assert.match(await operator.run(origin, 'ban 127.0.0.21'), /removed 0 viewers. Ended 6 sound streams/);
    for (const [ssh, page] of await Promise.all(streams)) assert.match(ssh + page, /banned.*banned/s);
  });

  await t.test("a kick ends a listener's stream, or those of the last viewer at an address", async () => {
    const from = '127.0.0.22';
    const streams = listen(edge, from);
    for (const server of [origin, edge]) await server.join('telnet', { from }).shows('Western');
    await listeners(3);
    const {
      viewers,
      listeners: [listener],
    } = await report();
    const [first, last] = viewers.filter(({ address }) => address === from);
    assert.match(await operator.run(origin, `kick ${listener.id}`), /^Removed listener \S+\n$/);
    assert.doesNotMatch(await operator.run(origin, `kick ${first.id}`), /sound/);
    assert.match(await operator.run(origin, `kick ${last.id}`), /Ended 2 sound streams/);
    await streams;
  });

  await t.test('a ban keeps out all but operators, until it is lifted or runs out', async () => {
    const status = async (server: RunningServer) => (await fetch(server.url('http', '/guide.json'))).status;
    await operator.run(origin, `ban ${LOOPBACK} --for 2h`);
    for (const server of [origin, edge]) {
      await server.join('ssh').shows('banned');
      const guide = await runProgram('ssh', [...sshArguments(server.ports.ssh), LOOPBACK, 'guide']);
      assert.match(guide.stderr, /banned/);
      assert.equal(await status(server), 403);
      assert.match(await operator.run(server, 'bans'), /127.0.0.1 +in 2h/);
    }
    await operator.run(edge, `unban ${LOOPBACK}`);
    await edge.join('telnet').shows('Western');
    await operator.run(origin, `ban ${LOOPBACK} --for 0.5s`);
    for (const server of [origin, edge]) await until(async () => (await status(server)) === 200);
  });
});
