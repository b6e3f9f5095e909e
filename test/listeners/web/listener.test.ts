import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { test } from 'node:test';
import { gunzipSync } from 'node:zlib';
import { LOOPBACK } from '../../support/clients.ts';
import { needs, runProgram } from '../../support/programs.ts';
import { Screen } from '../../support/screen.ts';
import { until } from '../../support/wait.ts';
import { BLUE, FakeFeed, RED } from '../../viewer/fake-feed.ts';
import { roomOf } from '../../viewer/harness.ts';
import { FINGERPRINT, MP3, openSite, sees } from './harness.ts';

const BROWSER = { accept: 'text/html' };
const CURL = { 'user-agent': 'curl/8.5.0' };
const DIRECT = ['-q', '-s', '--noproxy', '*'];

/** All that the server says to these bytes before it hangs up. */
async function exchange(port: number, bytes: string) {
  const socket = connect(port, LOOPBACK);
  let answer = '';
  socket.on('error', () => {}).on('data', (chunk) => (answer += chunk));
  socket.write(bytes, 'latin1');
  await new Promise((resolve) => socket.on('close', resolve));
  return answer;
}

test('the page says what is on and how to join, without its scripts', async (t) => {
  const site = await openSite(t, [roomOf('main')]);
  const page = await site.request('/', { ...BROWSER, host: 'films.example.org:8080' });
  const html = await page.whole;
  const lines = ['ssh -p 2222 films.example.org', 'telnet films.example.org 2323', 'curl films.example.org:8080'];
  for (const text of ['Sintel', '1:15 of 5:00', ...lines, FINGERPRINT]) assert.ok(html.includes(text), text);
  assert.match(`${page.headers['content-security-policy']}`, /^default-src 'none'; /);
  assert.doesNotMatch(`${page.headers['content-security-policy']}`, /'unsafe-|\*|https?:/);
  assert.equal(site.admission.viewers, 0);
});

test('the join lines leave out standard ports and closed listeners, and name the room among several', async (t) => {
  const publicEndpoints = { host: 'cinema.example', sshPort: 22, telnetPort: undefined };
  const site = await openSite(t, [roomOf('main'), roomOf('late')], { publicEndpoints });
  const html = await (await site.request('/Late/', BROWSER)).whole;
  assert.match(html, />ssh late@cinema\.example</);
  assert.match(html, />ssh -t late@cinema\.example av \| mpv [^<]* -</);
  assert.doesNotMatch(html, /telnet/);
});

test('a title stays text, and a Host header never reaches a line that people paste into a shell', async (t) => {
  const site = await openSite(t, [roomOf('main', new FakeFeed({ title: '</title><script>"\x1b[2J' }))]);
  const html = await (await site.request('/', { ...BROWSER, host: 'x;$(id)' })).whole;
  assert.ok(html.includes('&#60;/title&#62;&#60;script&#62;&#34;[2J'));
  assert.doesNotMatch(html, /<script>|\x1b|\$\(id/);
  assert.ok(html.includes(`ssh -p 2222 ${LOOPBACK}<`));
});

test('the files of the page are compressed and revalidated, and no other file is served', async (t) => {
  const site = await openSite(t, [roomOf('main')]);
  const plain = await site.request('/_/page.js');
  const packed = await site.request('/_/page.js', { 'accept-encoding': 'gzip' });
  await packed.whole;
  assert.equal(gunzipSync(packed.body()).toString(), await plain.whole);
  assert.equal((await site.request('/_/page.js', { 'if-none-match': plain.headers.etag })).status, 304);
  for (const path of ['/_/../assets.ts', '/_/%2e%2e/assets.ts', '/_/tsconfig.json']) {
    assert.equal((await site.request(path)).status, 404, path);
  }
});

test('a wrong request is told what is valid', async (t) => {
  const site = await openSite(t, [roomOf('main'), roomOf('late')]);
  for (const [path, status, message] of [
    ['/early', 404, /unknown room "early"; the rooms are main, late/],
    ['/early/audio', 404, /the rooms are main, late/],
    ['/late/video', 404, /\/late and \/late\/audio/],
    ['/?size=0x0', 400, /such as size=120x30/],
    ['/?colors=%1b[2J', 400, /unknown colors "\[2j"; the choices are truecolor, 256, 16, mono/],
    ['/?glyphs=runes', 400, /half, quadrant, spaces, cp437, ascii/],
  ] as const) {
    const answer = await site.request(path, CURL);
    assert.equal(answer.status, status, path);
    assert.match(await answer.whole, message);
  }
  const post = await site.request('/', {}, 'POST');
  assert.deepEqual([post.status, post.headers.allow], [405, 'GET, HEAD']);
});

test('curl plays the film at the size and in the colours asked for', needs('curl'), async (t) => {
  const late = roomOf('late', new FakeFeed({}, BLUE));
  const site = await openSite(t, [roomOf('main'), late]);
  const screen = new Screen({ cols: 120, rows: 30, cooked: true });
  const curl = spawn('curl', [...DIRECT, '-N', `${site.url}/late?size=120x30&colors=256`]);
  t.after(() => curl.kill());
  let output = '';
  curl.stdout.on('data', (chunk) => {
    output += chunk;
    screen.write(chunk);
  });
  await sees(screen, BLUE, 100, 50);
  late.feed.project(RED);
  await sees(screen, RED, 100, 50);
  await screen.shows('Sintel');
  assert.equal(screen.terminal.buffer.active.baseY, 0, 'it never scrolls');
  assert.doesNotMatch(output, /[34]8;2;|\x1b\[(\?|6n|>?c)/, 'no RGB, no queries, and no modes left to undo');
  curl.kill();
  await until(() => site.admission.viewers === 0 && late.feed.watchers === 0);
});

test('curl that names no room among several is shown the first', async (t) => {
  const site = await openSite(t, [roomOf('main'), roomOf('late')]);
  await site.request('/', CURL);
  await until(() => site.audience.count('main') === 1);
});

test('an offer of HTTP/2 is passed over', needs('curl'), async (t) => {
  const site = await openSite(t, [roomOf('main')]);
  const { stdout } = await runProgram('curl', [...DIRECT, '--http2', '-H', 'Accept: text/html', site.url]);
  assert.match(stdout, /<\/html>/);
});

test("/ROOM/audio streams that room's sound for as long as someone listens", async (t) => {
  const [main, late] = [roomOf('main'), roomOf('late')];
  const site = await openSite(t, [main, late]);
  const sound = await site.request('/late/audio');
  assert.equal(sound.headers['content-type'], 'audio/mpeg');
  await until(() => late.feed.soundListeners.size === 1);
  for (const ear of late.feed.soundListeners) ear(MP3);
  await until(() => sound.body().includes(MP3));
  assert.equal(main.feed.soundListeners.size, 0);
  sound.leave();
  await until(() => late.feed.soundListeners.size === 0 && site.admission.viewers === 0);
});

test('picture, sound and WebSocket share the seats, and a full server still shows its page', async (t) => {
  const site = await openSite(t, [roomOf('main')], { admission: { maxViewers: 3 } });
  const [picture] = await Promise.all([site.request('/', CURL), site.request('/main/audio'), site.connect('/')]);
  await until(() => site.admission.viewers === 3);
  for (const path of ['/', '/main/audio']) {
    const refused = await site.request(path, CURL);
    assert.equal(refused.status, 503);
    assert.match(await refused.whole, /the house is full/);
  }
  assert.match(await site.connect('/').closed, /^4503 the house is full/);
  assert.equal((await site.request('/', BROWSER)).status, 200);
  assert.equal((await site.request('/', CURL, 'HEAD')).status, 200);
  picture.leave();
  await until(() => site.admission.viewers === 2);
  assert.equal((await site.request('/', CURL)).status, 200);
});

test('the cap on one address, the rate of connections and bans are answered in HTTP', async (t) => {
  const site = await openSite(t, [roomOf('main')], { admission: { maxPerAddress: 1 } });
  await site.request('/audio');
  assert.equal((await site.request('/audio')).status, 429);
  site.admission.configure({ connectionsPerSecond: 0.01 });
  await until(async () => (await site.request('/', BROWSER)).status === 429);
  site.admission.bans.add({ target: LOOPBACK });
  assert.equal((await site.request('/', BROWSER)).status, 403);
});

test("behind a trusted proxy, the client's own address counts", async (t) => {
  const options = { gateway: { proxyProtocol: [LOOPBACK] }, admission: { deny: ['192.0.2.7'] } };
  const { port } = await openSite(t, [roomOf('main')], options);
  const from = (address: string) =>
    exchange(port, `PROXY TCP4 ${address} ${LOOPBACK} 5000 80\r\nGET / HTTP/1.0\r\n\r\n`);
  assert.match(await from('192.0.2.7'), /^HTTP\/1.1 403/);
  assert.match(await from('192.0.2.8'), /^HTTP\/1.1 200.*<\/html>/s);
});

test('a request may name its target as a whole URL', async (t) => {
  const site = await openSite(t, [roomOf('main'), roomOf('late')]);
  assert.match(
    await (await site.request('http://films.example:81/late', BROWSER)).whole,
    /curl films\.example:81\/late/,
  );
  assert.equal((await site.request('HTTP://films.example/_/page.css')).status, 200);
  assert.equal((await site.request('http://films.example?size=0x0')).status, 400);
  assert.equal((await site.request('http://films.example/nowhere')).status, 404);
});

test('garbage, silence, endless headers and pipelined streams end only their own connection', async (t) => {
  const site = await openSite(t, [roomOf('main')]);
  assert.match(await exchange(site.port, '\x16\x03\x01\x02\x00'), /400 .*plain HTTP/s);
  assert.match(await exchange(site.port, `GET / HTTP/1.1\r\nx: ${'y'.repeat(20_000)}`), /^HTTP\/1.1 400/);
  await exchange(site.port, 'GET /audio HTTP/1.1\r\nhost: a\r\n\r\n'.repeat(50));
  await until(() => site.admission.viewers === 0);
  assert.equal((await site.request('/', BROWSER)).status, 200);

  const impatient = await openSite(t, [roomOf('main')], { gateway: { handshakeTimeoutMs: 50 } });
  await once(connect(impatient.port, LOOPBACK).resume(), 'close');
});
