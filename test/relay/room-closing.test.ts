import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { test } from 'node:test';
import { WebSocket } from 'ws';
import { LOOPBACK } from '../support/clients.ts';
import { countingClip, scratchFolder } from '../support/clips.ts';
import { needs, sshArguments } from '../support/programs.ts';
import { type RunningServer, startServer } from '../support/server.ts';
import { until } from '../support/wait.ts';
import { startNats } from './nats-server.ts';

const clip = await countingClip({ seconds: 20, sound: true });
const THREE_SEATS = ['--max-viewers', '3'];

/** Takes a room's sound by SSH, by HTTP and as the page does. Resolves once all three have heard some. */
async function takeSound(server: RunningServer, room: string) {
  const ssh = spawn('ssh', [...sshArguments(server.ports.ssh), `${room}@${LOOPBACK}`, 'audio']);
  const page = new WebSocket(server.url('http', `/${room}/audio`));
  const state = { heard: new Set<string>(), ended: new Set<string>() };
  const hear = (way: string) => (bytes: Buffer) => bytes[0] === 0xff && state.heard.add(way);
  ssh.on('close', () => state.ended.add('ssh')).stdout.on('data', hear('ssh'));
  page.on('close', () => state.ended.add('page')).on('message', hear('page'));
  const [response] = await once(get(server.url('http', `/${room}/audio`)), 'response');
  response.on('close', () => state.ended.add('http')).on('data', hear('http'));
  await until(
    () => state.heard.size === 3,
    () => `sound for more than ${[...state.heard]}`,
  );
  return state;
}

for (const where of ['in one process', 'with workers', 'through an edge with workers']) {
  const hasEdge = where.includes('edge');
  const programs = needs('ssh', ...(hasEdge ? ['nats-server'] : []));

  test(`a room that closes ends its sound, and gives the seats back, ${where}`, programs, async (t) => {
    const config = join(scratchFolder(), 'matinee.toml');
    const configure = (...rooms: string[]) =>
      writeFileSync(config, rooms.map((name) => `[rooms.${name}]\nsources = [${JSON.stringify(clip)}]\n`).join(''));
    configure('main', 'annex');
    const flags = [...THREE_SEATS, ...(where.includes('workers') ? ['--workers', '2'] : [])];
    const nats = hasEdge ? ['--nats', (await startNats(t)).url] : [];
    const origin = await startServer(t, ['--config', config, ...(hasEdge ? nats : flags)]);
    const server = hasEdge ? await startServer(t, [...nats, ...flags], { verb: 'edge' }) : origin;
    const soundStatus = async (room: string) => {
      const response = await fetch(server.url('http', `/${room}/audio`));
      await response.body.cancel();
      return response.status;
    };
    await until(async () => (await fetch(server.url('admin', '/healthz'))).ok);

    const { ended } = await takeSound(server, 'annex');
    assert.equal(await soundStatus('main'), 503);
    configure('main');
    origin.child.kill('SIGHUP');
    await until(
      () => ended.size === 3,
      () => `an end for more than ${[...ended]}`,
    );
    await takeSound(server, 'main');
  });
}
