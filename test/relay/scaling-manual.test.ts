// The configurations in docs/scaling.md, moved to loopback.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { freePorts, LOOPBACK } from '../support/clients.ts';
import { countingClip, scratchFolder } from '../support/clips.ts';
import { findProgram, needs } from '../support/programs.ts';
import { watch } from '../support/screen.ts';
import { seesMotion, startServer } from '../support/server.ts';
import { until } from '../support/wait.ts';
import { startNats } from './nats-server.ts';
import { newOperator } from './operator.ts';

const manual = readFileSync(new URL('../../docs/scaling.md', import.meta.url), 'utf8');
const block = (language: string): string => manual.split(`\`\`\`${language}\n`)[1].split('```')[0];

test("the manual's NATS permissions and HAProxy set-up work", needs('nats-server', 'haproxy', 'ssh'), async (t) => {
  const [booth, clip] = await Promise.all([newOperator(), countingClip()]);
  const { url } = await startNats(t, block('nats').replace(/\$\w+/g, 'sesame'));
  const as = (user: string) => ['--nats', url, '--nats-user', user, '--nats-password', 'sesame'];
  const [origin, edge] = await Promise.all([
    startServer(t, [clip, ...as('origin'), ...booth.flags]),
    startServer(t, [...as('edge'), '--proxy-protocol', LOOPBACK], { verb: 'edge' }),
  ]);

  const [ssh, telnet, http] = await freePorts(3);
  const ports = { 22: ssh, 23: telnet, 80: http, 2222: edge.ports.ssh, 2323: edge.ports.telnet, 8080: edge.ports.http };
  const text = block('haproxy')
    .replace(/.*edge2.*\n/g, '')
    .replace(/maxconn \d+/, 'maxconn 20')
    .replace('port 9464', `port ${edge.ports.admin}`)
    .replace(/[\d.]*:(\d+)$/gm, (_, port) => `${LOOPBACK}:${ports[port]}`);
  const file = join(scratchFolder(), 'haproxy.cfg');
  writeFileSync(file, text);
  await until(async () => (await fetch(edge.url('admin', '/healthz'))).ok);
  const haproxy = spawn(findProgram('haproxy'), ['-db', '-f', file], { stdio: ['ignore', 'ignore', 'pipe'] });
  t.after(() => haproxy.kill('SIGKILL'));
  let complaints = '';
  haproxy.stderr.on('data', (text) => {
    complaints += text;
  });

  await until(async () => (await fetch(`http://${LOOPBACK}:${http}/`, { method: 'HEAD' }).catch(() => {}))?.ok);
  await seesMotion(watch(t, { via: 'ssh', port: ssh, from: '127.0.0.7' }));
  await seesMotion(watch(t, { via: 'telnet', port: telnet, from: '127.0.0.8' }));
  assert.deepEqual((await booth.viewers(origin)).map(({ address }) => address).sort(), ['127.0.0.7', '127.0.0.8']);
  assert.doesNotMatch(complaints, /Layer7|ALERT/);
  assert.doesNotMatch(edge.stderr, /Permissions Violation/);
});
