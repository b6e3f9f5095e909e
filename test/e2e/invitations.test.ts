import assert from 'node:assert/strict';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import http from 'node:http';
import { join } from 'node:path';
import { test } from 'node:test';
import { WebSocket } from 'ws';
import { sees } from '../listeners/web/harness.ts';
import { startNats } from '../relay/nats-server.ts';
import { newOperator } from '../relay/operator.ts';
import { LOOPBACK } from '../support/clients.ts';
import { colourClip, scratchFolder } from '../support/clips.ts';
import { needs, runProgram, sshArguments } from '../support/programs.ts';
import { matinee, type RunningServer, startServer } from '../support/server.ts';
import { until } from '../support/wait.ts';

const [western, secret] = await Promise.all([
  colourClip('blue', 600, 'Western.mp4'),
  colourClip('red', 600, 'Secret film.mp4'),
]);
const RED = [255, 0, 0];
const BLUE = [0, 0, 255];
const CODE = 'swordfish';
const config = join(scratchFolder(), 'matinee.toml');

/** Every text of the rooms that are not open holds the word "Secret". The first of them is the default room. */
function writeConfig(code: string): void {
  const closed = `sources = ["${secret}"]\ntitle = "Secret title"\nbanner = "Secret banner"\nchat = "on"`;
  writeFileSync(
    config,
    `connections-per-second = 1000
log-level = "debug"
[rooms.party]\n${closed}\ninvite = "${code}"
[rooms.open]\nsources = ["${western}"]
[rooms.attic]\n${closed}\nhidden = true
[rooms.vault]\n${closed}\nhidden = true\ninvite = "auto"`,
  );
}

let addresses = 10;
/** Each has its own allowance of wrong guesses. */
const newAddress = () => `127.0.0.${addresses++}`;

/** The status and the start of the body. */
async function get(server: RunningServer, path: string, agent = 'curl', from = newAddress()) {
  const target = { host: LOOPBACK, port: server.ports.http, path, localAddress: from, agent: false };
  const [response] = await once(http.get({ ...target, headers: { 'user-agent': agent } }), 'response');
  let body = '';
  for await (const chunk of response) {
    body += chunk;
    if (!response.headers['content-length'] && body.length > 2000) break;
  }
  return { status: response.statusCode, body, referrer: response.headers['referrer-policy'] };
}

/** The first words that a page's WebSocket is sent, or why it is closed. */
function firstWords(server: RunningServer, path: string, token?: string): Promise<string> {
  const socket = new WebSocket(`ws://${LOOPBACK}:${server.ports.http}${path}`, token, { localAddress: newAddress() });
  return new Promise<string>((resolve) => {
    socket.on('close', (code, reason) => resolve(`${code} ${reason}`));
    socket.on('message', (data, binary) => binary || resolve(String(data)));
  }).finally(() => socket.terminate());
}

function ssh(server: RunningServer, user: string, line: string) {
  return runProgram('ssh', ['-b', newAddress(), ...sshArguments(server.ports.ssh), `${user}@${LOOPBACK}`, line]);
}

async function keepsStrangersOut(server: RunningServer): Promise<void> {
  const answers: unknown[] = [];
  for (const agent of ['curl', 'browser']) {
    const paths = ['/', '/open', '/nosuch', '/guide.json', '/guide.ics', '/guide.json?invite=tuna', '/?invite=tuna'];
    for (const path of paths) answers.push(await get(server, path, agent));
    for (const rest of ['', '/audio', '/preview.jpg', '/listen']) {
      for (const query of ['', '?invite=tuna']) {
        const ask = (room: string) => get(server, `/${room}${rest}${query}`, agent);
        const [party, vault, nosuch] = await Promise.all(['party', 'vault', 'nosuch'].map(ask));
        assert.deepEqual({ ...vault, body: vault.body.replaceAll('vault', 'nosuch') }, nosuch);
        if (rest === '/preview.jpg') assert.deepEqual(party, nosuch);
        else assert.equal(party.status, rest === '/listen' ? 200 : 403);
        answers.push(party, nosuch);
      }
    }
  }
  for (const path of ['/party', '/party/audio', '/party?invite=tuna'])
    assert.match(await firstWords(server, path), /^4403 /);
  assert.match(
    await firstWords(server, '/vault?invite=tuna'),
    /^4404 unknown room "vault"; the rooms are party, open$/,
  );
  assert.match(await firstWords(server, '/party/listen', 'made-up-token'), /^4403 /);
  answers.push(await firstWords(server, '/'), await firstWords(server, '/audio'));

  const lines = ['guide', 'guide --json', 'help', 'audio', 'av', 'status'];
  const refusals = await Promise.all(lines.map((line) => ssh(server, 'party+tuna', line)));
  assert.deepEqual(
    refusals.map(({ status }) => status),
    [0, 0, 0, 1, 2, 2],
  );
  const [vault, nosuch] = await Promise.all(['vault', 'nosuch'].map((room) => ssh(server, 'me', `audio ${room}+tuna`)));
  assert.deepEqual({ ...vault, stderr: vault.stderr.replace('vault', 'nosuch') }, nosuch);
  answers.push(refusals, nosuch);

  assert.match(JSON.stringify(answers), /Western/);
  assert.doesNotMatch(JSON.stringify(answers), /Secret|attic|vault|swordfish/);
}

async function asksForTheCode(server: RunningServer, say: () => Promise<unknown>): Promise<void> {
  const stranger = server.join('ssh', { user: 'vault+tuna', record: true, from: newAddress() });
  await stranger.shows(/party.*By invitation.*Western.*not valid/s);
  await say();
  await stranger.shows('Doors open');
  assert.deepEqual(stranger.pixel(58, 20), [0, 0, 0]);
  stranger.send('\r');
  await stranger.shows('The room party is by invitation');
  stranger.send('quit\r');
  await stranger.shows('not valid');
  assert.doesNotMatch(stranger.recorded().toString(), /Secret|attic|vault/);
  stranger.send('Sword fisx\x7fh\r');
  await sees(stranger, RED);
  stranger.send('l');
  await stranger.shows(/party.*Secret film.*Western/s);

  const netcat = server.join('raw', { from: newAddress() });
  await netcat.shows(/1 +party +By invitation\n +2 +open.*\n\n/);
  netcat.send('1\n');
  await netcat.shows('Type its code');
  netcat.send(`${CODE}\n`);
  await netcat.shows('Secret film');
  await Promise.all([stranger.close(), netcat.close()]);
}

async function letsGuestsIn(server: RunningServer, made: string): Promise<void> {
  const guests = [`party+${CODE}`, `vault+truecolor+${made}`, 'attic'].map((user) => server.join('ssh', { user }));
  const typist = server.join('telnet');
  await typist.shows('i invitation');
  typist.send(`i${made.replaceAll('-', ' ')}\r`);
  for (const guest of [...guests, typist]) await sees(guest, RED).then(() => guest.close());

  const page = await get(server, `/vault?invite=${made}`, 'browser');
  assert.match(page.body, new RegExp(`Secret film.*vault\\+${made}@`, 's'));
  assert.doesNotMatch(page.body, /attic|swordfish/);
  assert.equal(page.referrer, 'no-referrer');
  assert.match(await firstWords(server, `/party?invite=${CODE}`), /Secret film/);
  assert.match((await get(server, `/guide.json?invite=${CODE}`)).body, /Secret film/);
  for (const path of [`/party?invite=${CODE}`, `/party/audio?invite=${CODE}`, '/attic']) {
    assert.equal((await get(server, path)).status, 200, path);
  }
  assert.match((await ssh(server, `party+${CODE}`, 'help')).stdout, /party\+swordfish@.* av /);
}

test('invitations hold in workers and at an edge', needs('ssh', 'ssh-keygen', 'nats-server'), async (t) => {
  writeConfig(CODE);
  const [nats, operator] = await Promise.all([startNats(t), newOperator()]);
  const origin = await startServer(t, ['--config', config, '--workers', '2', '--nats', nats.url, ...operator.flags]);
  const edgeFlags = ['--nats', nats.url, '--connections-per-second', '1000', '--log-level', 'debug'];
  const edge = await startServer(t, edgeFlags, { verb: 'edge' });
  await until(async () => (await get(edge, '/guide.json')).body.includes('Western'));
  const [, made] = /\/vault\?invite=(\S+)/.exec(origin.stdout);
  const say = () => operator.run(origin, 'say Secret --room party').then(() => operator.run(origin, 'say Doors open'));

  const host = origin.join('ssh', { user: `party+${CODE}` });
  await sees(host, RED);
  host.send('tAnn\rSecret line\r');
  await host.shows('Ann: Secret line');

  for (const [where, server] of Object.entries({ 'in workers': origin, 'at an edge': edge })) {
    await t.test(`no route gives a stranger anything ${where}`, () => keepsStrangersOut(server));
    await t.test(`a terminal asks for the code ${where}`, () => asksForTheCode(server, say));
    await t.test(`the code opens every route ${where}`, () => letsGuestsIn(server, made));
  }

  await t.test('one count of wrong guesses serves every worker and edge', async () => {
    const from = newAddress();
    const guess = async (server: RunningServer, path: string) => (await get(server, path, 'curl', from)).status;
    await until(async () => (await guess(origin, '/nosuch?invite=tuna')) === 429);
    await until(
      async () => (await guess(edge, `/party?invite=${CODE}`)) === 429 || !(await guess(origin, '/?invite=x')),
    );
    assert.equal(await guess(edge, '/open'), 200);
    assert.equal((await get(edge, `/party?invite=${CODE}`)).status, 200);
  });

  await t.test('a reload with a new code keeps those who are in, and the code that was made', async () => {
    const guests = [origin, edge].map((server) => server.join('ssh', { user: `party+${CODE}` }));
    for (const guest of guests) await sees(guest, RED);
    writeConfig('barracuda');
    await operator.run(origin, 'reload');
    assert.equal((await get(edge, `/party?invite=${CODE}`)).status, 403);
    assert.match(await operator.run(origin, 'invitations'), new RegExp(`party +barracuda\nvault +${made}`));
    await operator.run(origin, 'say Still here --room party');
    for (const guest of guests) await guest.shows('Still here');
  });

  await t.test('no code is in a log, a metric, a report or the printed settings', async () => {
    const texts = [(await matinee(['check', '--config', config])).stdout, edge.stdout];
    assert.match(texts[0], /invite.*\*\*\*/);
    for (const line of ['viewers', 'viewers --json', 'status --json']) texts.push(await operator.run(origin, line));
    for (const server of [origin, edge]) {
      texts.push(server.stderr, await (await fetch(server.url('admin', '/metrics'))).text());
    }
    assert.doesNotMatch(texts.join(), new RegExp(`sword|barracuda|tuna|${made}`, 'i'));
    assert.doesNotMatch(origin.stdout, /swordfish/);
    assert.match(edge.stdout, /to vault, with the code of the origin/);
  });
});

test('one process that gives its only room a code keeps its viewers, and asks the next', async (t) => {
  const file = join(scratchFolder(), 'matinee.toml');
  writeFileSync(file, '');
  const server = await startServer(t, [western, '--config', file]);
  const early = server.join('telnet');
  await sees(early, BLUE);
  writeFileSync(file, 'invite = "auto"');
  server.child.kill('SIGHUP');
  const [, made] = await until(() => /invite=(\S+)\n/.exec(server.stdout));
  const late = server.join('telnet');
  await late.shows('The room main is by invitation');
  await sees(early, BLUE);
  early.send('l');
  await early.shows('By invitation');
  late.send(`${made}\r`);
  await sees(late, BLUE);
});
