// The proxies' files in config/, with only their addresses, ports and certificates changed.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import type { IncomingMessage } from 'node:http';
import { get } from 'node:https';
import { join } from 'node:path';
import { type TestContext, test } from 'node:test';
import { WebSocket } from 'ws';
import { freePorts, LOOPBACK } from '../support/clients.ts';
import { countingClip, scratchFolder } from '../support/clips.ts';
import { findProgram, needs, runProgram } from '../support/programs.ts';
import { Screen } from '../support/screen.ts';
import { seesMotion, startServer } from '../support/server.ts';
import { until } from '../support/wait.ts';

const NAME = 'movies.example.org';
const VIEWERS = 40;
const folder = scratchFolder();
const [cert, key] = [join(folder, 'fullchain.pem'), join(folder, 'privkey.pem')];

function nginxArguments(port: number, upstream: number): string[] {
  const site = readFileSync('config/nginx.conf', 'utf8')
    .replace('listen 443', `listen ${LOOPBACK}:${port}`)
    .replace('listen [::]:443 ssl;', '')
    .replaceAll(`/etc/letsencrypt/live/${NAME}`, folder)
    .replace(':8080', `:${upstream}`);
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((kind) => `${kind}_temp_path ${folder};`);
  const main = `daemon off; master_process off; pid ${folder}/pid; error_log stderr; events {}`;
  writeFileSync(join(folder, 'nginx.conf'), `${main}\nhttp { access_log off; ${temporary.join(' ')}\n${site}}`);
  return ['-c', join(folder, 'nginx.conf')];
}

test('behind nginx, forty viewers count by their own addresses', needs('nginx', 'openssl'), async (t: TestContext) => {
  const subject = ['-subj', `/CN=${NAME}`, '-addext', `subjectAltName=DNS:${NAME}`];
  await runProgram('openssl', [
    'req',
    '-x509',
    '-newkey',
    'rsa:2048',
    '-nodes',
    '-keyout',
    key,
    '-out',
    cert,
    ...subject,
  ]);
  const clip = await countingClip({ seconds: 20, sound: true });
  const limits = ['--max-per-address', '1', '--deny', '127.0.2.1', '--trusted-proxies', LOOPBACK];
  const server = await startServer(t, [clip, '--ssh-port', 'off', '--workers', '2', ...limits]);
  const [port] = await freePorts(1);
  const proxy = spawn(findProgram('nginx') as string, nginxArguments(port, server.ports.http), { stdio: 'inherit' });
  t.after(() => proxy.kill());

  const origin = `https://${NAME}:${port}`;
  const client = (localAddress: string, headers = {}) => {
    return { localAddress, servername: NAME, ca: readFileSync(cert), headers: { host: `${NAME}:${port}`, ...headers } };
  };
  async function request(path: string, address: string, headers = {}) {
    const call = get({ host: LOOPBACK, port, path, agent: false, ...client(address, headers) });
    t.after(() => call.destroy());
    const [response] = (await once(call, 'response')) as [IncomingMessage];
    const chunks: Buffer[] = [];
    response.on('data', (chunk) => chunks.push(chunk)).on('error', () => {});
    return { status: response.statusCode, chunks, body: () => Buffer.concat(chunks) };
  }
  await until(() => request('/', '127.0.3.1').catch(() => false), 'nginx to listen');

  await t.test('each loads the page and watches over a WebSocket', async () => {
    const screens = [];
    for (let viewer = 1; viewer <= VIEWERS; viewer++) {
      const address = `127.0.1.${viewer}`;
      const page = await request('/', address);
      await until(() => page.body().includes(`curl ${origin}`), `the page, not status ${page.status}`);
      const socket = new WebSocket(`wss://${LOOPBACK}:${port}/?size=80x24`, { origin, ...client(address) });
      t.after(() => socket.terminate());
      await once(socket, 'open');
      if (viewer % (VIEWERS / 2) !== 0) continue;
      const screen = new Screen({ cols: 80, rows: 24 });
      socket.on('message', (data: Buffer, binary) => binary && screen.write(data));
      screens.push(screen);
    }
    for (const screen of screens) await seesMotion(screen);
    await until(async () => (await server.metric('matinee_viewers')) === VIEWERS);
  });

  await t.test('the limits hold, whatever a client claims', async () => {
    const claims = { 'x-forwarded-for': '192.0.2.1', forwarded: 'for=192.0.2.1' };
    assert.equal((await request('/audio', '127.0.1.1', claims)).status, 429);
    assert.equal((await request('/', '127.0.2.1', claims)).status, 403);
    assert.equal(await server.metric('matinee_refusals_total{cause="denied"}'), 1);
  });

  await t.test('the proxy holds back no sound', async () => {
    const sound = await request('/audio', '127.0.3.2');
    // An nginx that buffers passes on only whole buffers of 4 kB, each a quarter of a second of sound.
    const pattern = () => sound.chunks.map(({ length }) => (length < 3000 ? 's' : 'L')).join('');
    await until(
      () => pattern().includes('s'.repeat(8)),
      () => `eight small pieces in a row, not ${pattern()}`,
    );
    assert.equal(sound.body()[0], 0xff);
  });
});
