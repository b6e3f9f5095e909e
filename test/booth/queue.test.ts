import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { type TestContext, test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { permit } from '../../src/booth/commands/queue-allowlist.ts';
import { LOOPBACK } from '../support/clients.ts';
import { colourClip, makeClip, scratchFolder } from '../support/clips.ts';
import { openBooth } from './harness.ts';

const film = await colourClip('red', 60);

/** A media folder, and beside it one whose name begins the same. */
async function openLibrary(t: TestContext) {
  const root = scratchFolder();
  const [films, beside] = [join(root, 'films'), join(root, 'films-private')];
  for (const folder of [join(films, 'shorts'), beside]) mkdirSync(folder, { recursive: true });
  for (const name of ["Ann's day: 1.mp4", 'shorts/a.mp4', 'shorts/b.mp4']) copyFileSync(film, join(films, name));
  const secret = join(beside, 'secret.mp4');
  copyFileSync(film, secret);
  const house = await openBooth(t, { main: [film] }, { folders: [films] });
  return { ...house, films, beside, secret, queued: async () => (await house.report()).programme.slice(1) };
}

test('queue takes a film, a folder or a list from a media folder', async (t) => {
  const { run, films, queued } = await openLibrary(t);
  writeFileSync(join(films, 'night.m3u'), '#EXTM3U\n#EXTINF:1,Opening\nshorts/b.mp4\n');
  await run("queue Ann's day: 1.mp4");
  assert.match(await run(`queue "${films}/shorts"`), /queued 2 items/);
  await run(`queue ${pathToFileURL(join(films, 'night.m3u'))}`);
  assert.match((await queued()).join('|'), /^Ann's day: 1[^|]*\|a[^|]*\|b[^|]*\|Opening$/);
  assert.match(await run('queue absent.mp4', 1), /no such file/);
});

test('no way of naming a file leads out of the media folders', async (t) => {
  const { run, films, beside, secret, queued } = await openLibrary(t);
  symlinkSync(secret, join(films, 'link.mp4'));
  symlinkSync(beside, join(films, 'door'));
  writeFileSync(join(films, 'out.m3u'), `#EXTM3U\n${secret}\n../films-private/secret.mp4\n`);
  const direct = [secret, '../films-private/secret.mp4', `${films}/../films-private/secret.mp4`, pathToFileURL(secret)];
  const roundabout = ['link.mp4', 'door', 'door/secret.mp4', 'out.m3u', '../films-private/absent.mp4', 'door/absent'];
  for (const source of [...direct, ...roundabout]) {
    assert.match(await run(`queue ${source}`, 1), /queue takes only what is under/);
  }
  for (const source of ['-', `concat:${secret}`, 'door/../films-private/secret.mp4']) await run(`queue ${source}`, 1);
  assert.deepEqual(await queued(), []);
});

test('what lies outside is left out of a folder, and the operator is told', async (t) => {
  const { run, films, secret, queued } = await openLibrary(t);
  symlinkSync(secret, join(films, 'shorts/c.mp4'));
  assert.match(await run('queue shorts'), /queued 2 items from shorts; refused 1, the first being .*c\.mp4/);
  assert.equal((await queued()).length, 2);
});

test('a file that would have ffmpeg open others, or wait for ever, is refused', async (t) => {
  const { run, films, secret } = await openLibrary(t);
  writeFileSync(join(films, 'hls.mp4'), `#EXTM3U\n#EXT-X-TARGETDURATION:60\n#EXTINF:60,\n${secret}\n#EXT-X-ENDLIST\n`);
  writeFileSync(join(films, 'concat.mp4'), 'ffconcat version 1.0\nfile shorts/a.mp4\n');
  execFileSync('mkfifo', [join(films, 'pipe.mp4')]);
  for (const name of ['hls', 'concat']) assert.match(await run(`queue ${name}.mp4`, 1), /could lie anywhere/);
  assert.match(await run('queue pipe.mp4', 1), /not an ordinary file/);
});

test('with no settings for it, queue takes nothing and names the settings', async (t) => {
  const { run } = await openBooth(t, { main: [film] });
  assert.match(await run(`queue ${film}`, 1), /media-folders/);
  await assert.rejects(permit('https://films.example/a.mp4', { folders: [], urls: [] }), /queue-urls/);
});

test('a URL must begin as allowed, once it is normalised', async () => {
  const rules = { folders: [], urls: ['https://films.example/public/'] };
  assert.equal(await permit('HTTPS://Films.Example:443/public/a b', rules), 'https://films.example/public/a%20b');
  for (const url of [
    'http://films.example/public/a',
    'https://films.example:8443/public/a',
    'https://films.example.other.example/public/a',
    'https://films.example@other.example/public/a',
    'https://films.example/public/../private/a',
    'https://films.example/public/%2e%2e/private/a',
    'https://films.example/public/..%2fprivate/a',
    'https://films.example/publicity/a',
  ]) {
    await assert.rejects(permit(url, rules), /only URLs that begin with https:\/\/films.example\/public\//, url);
  }
  await assert.rejects(permit('unix://socket', { folders: [], urls: ['*'] }), /http, https, rtsp or rtmp/);
});

test('a remote list is held to the rules before anything in it is fetched, and no token is logged', async (t) => {
  const clip = readFileSync(await makeClip('a.mkv', ['-i', film, '-t', '2', '-c', 'copy']));
  const asked: string[] = [];
  const server = createServer(({ url = '' }, response) => {
    asked.push(url);
    response.end(url.includes('.m3u') ? '#EXTM3U\n/private/more.m3u\n/private/b.mkv\na.mkv\n' : clip);
  });
  await once(server.listen(0, LOOPBACK), 'listening');
  const base = `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/public/`;
  const { run, logged } = await openBooth(t, { main: [film] }, { urls: [base] });
  t.after(() => server.close().closeAllConnections());
  assert.match(await run(`queue ${base}night.m3u?token=1234`), /refused 2/);
  assert.doesNotMatch(asked.join(), /private/);
  assert.deepEqual(logged, [`queue ${base}night.m3u`]);
});
