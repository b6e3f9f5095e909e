import assert from 'node:assert/strict';
import { chmodSync, createReadStream, readFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { delimiter, dirname, join } from 'node:path';
import { type TestContext, test } from 'node:test';
import { listSources } from '../../../src/media/lists/list-sources.ts';
import { colourClip, countingClip, ffmpeg, frameNumber, makeClip, scratchFolder } from '../../support/clips.ts';
import { broadcast, files, type Mock, serveHttp, serveRtmp, serveRtsp, vacantPort } from '../servers.ts';
import { decode, fileOf, folderOf, frameAt, framesOf, open, range, refuses } from '../viewing.ts';

const clip = await countingClip();
const hls = await makeClip('film.m3u8', ['-i', clip, '-c', 'copy', '-hls_time', '1', '-hls_list_size', '0']);

const segments = (...names: string[]) =>
  `#EXTM3U\n#EXT-X-TARGETDURATION:1\n${names.map((name) => `#EXTINF:1,\n${name}\n`).join('')}`;
const variants = (url: string) => `#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=1000\n${url}\n`;
const END = '#EXT-X-ENDLIST\n';

function setPath(t: TestContext, path: string): void {
  const before = process.env.PATH;
  process.env.PATH = path;
  t.after(() => {
    process.env.PATH = before;
  });
}

test('a film on a web server plays and seeks, whether or not the server gives ranges', async (t) => {
  const folder = folderOf({ 'le café.mp4': readFileSync(clip) });
  for (const ranges of [true, false]) {
    const { url } = await serveHttp(t, files(folder, { ranges }));
    const moved = await serveHttp(t, (_, response) =>
      response.writeHead(302, { location: `${url}/le%20caf%C3%A9.mp4` }).end(),
    );
    const film = await open(`${url}/le café.mp4?token=1`);
    assert.deepEqual([film.title, film.duration, frameNumber(await frameAt(film, 3))], ['le café', 4, 75]);
    assert.equal((await framesOf(await open(moved.url))).length, 100);
  }
});

test('a film or a picture of unstated length is not taken for a live stream', async (t) => {
  const picture = await makeClip('a.gif', ['-i', clip, '-t', '1']);
  const { url } = await serveHttp(t, (request, response) =>
    createReadStream(request.url === '/a' ? clip : picture).pipe(response),
  );
  assert.equal((await framesOf(await open(`${url}/a`))).length, 100);
  assert.equal((await framesOf(await open(`${url}/b`))).length, 25);
});

test('a failing server is named without its password or token', async (t) => {
  const { url } = await serveHttp(t, (request, response) => response.writeHead(Number(request.url?.slice(1, 4))).end());
  await refuses(
    open(`${url.replace('//', '//me:secret@')}/404?key=secret`),
    'not-found',
    /^http:\/\/[\d.:]+\/404: the server has no/,
  );
  await refuses(open(`${url}/403`), 'unreadable', /refused access \(403\)/);
  await refuses(open(`${url}/500`), 'unreadable', /answered with an error/);
  await refuses(open(`http://127.0.0.1:${await vacantPort()}/`), 'unreadable', /refused the connection/);
});

test('a silent server times out', async (t) => {
  t.mock.timers.enable({ apis: ['setTimeout'] });
  const { url } = await serveHttp(t, () => t.mock.timers.tick(10_000));
  await refuses(open(url), 'timeout', /within 10 s/);
});

test('recorded HLS plays and seeks, from a server, from disk, and from a saved playlist', async (t) => {
  const { url } = await serveHttp(t, files(dirname(hls)));
  for (const source of [`${url}/film.m3u8`, hls, fileOf('saved.m3u8', variants(`${url}/film.m3u8`))]) {
    assert.deepEqual((await listSources([source], { ffmpeg })).items, [{ source }]);
    const film = await open(source);
    assert.deepEqual((await framesOf(film)).map(frameNumber), range(0, 100));
    assert.equal(frameNumber(await frameAt(film, 2.6)), 65);
  }
});

test('live HLS is followed to its end', async (t) => {
  let playlist = segments('film0.ts', 'film1.ts');
  const { url } = await serveHttp(t, (request, response) =>
    request.url === '/live' ? response.end(playlist) : files(dirname(hls))(request, response),
  );
  const film = await open(`${url}/live`);
  assert.deepEqual([film.seekable, film.duration], [false, undefined]);
  const numbers = [];
  for await (const frame of decode(film)) {
    numbers.push(frameNumber(frame));
    playlist = segments('film0.ts', 'film1.ts', 'film2.ts', 'film3.ts') + END;
  }
  assert.deepEqual(numbers, range(0, 100));
});

const LIVE: Record<string, (t: TestContext) => Promise<Mock>> = {
  HTTP: (t) =>
    serveHttp(t, ({ socket }, response) => broadcast(socket, clip, ['-f', 'mpegts', '-']).stdout.pipe(response)),
  RTSP: (t) => serveRtsp(t, clip),
  RTMP: (t) => serveRtmp(t, clip),
};

test('a live stream', { concurrency: true }, async (t) => {
  const cases = Object.entries(LIVE).map(([name, serve]) =>
    t.test(`over ${name} reconnects when it is cut, and its time runs on`, async (t) => {
      const server = await serve(t);
      const film = await open(`${server.url}/live/key`);
      assert.equal(film.seekable, false);
      let last = { time: 99.9, number: -1 };
      let count = 0;
      for await (const frame of decode(film, { from: 100 })) {
        assert.ok(frame.time > last.time && frame.time < last.time + 1, `${frame.time} after ${last.time}`);
        if (++count === 5) server.cut();
        if (count > 5 && frameNumber(frame) < last.number && last.number < 99) return;
        last = { time: frame.time, number: frameNumber(frame) };
      }
      assert.fail('the stream ended');
    }),
  );
  await Promise.all(cases);
});

test('nothing on a server can make ffmpeg read a local file', async (t) => {
  const secret = await colourClip('red', 1, 'secret.ts');
  const folder = folderOf({
    'segment.m3u8': segments(`file://${secret}`) + END,
    'crypto.m3u8': segments(`crypto+file://${secret}`) + END,
    'concat.m3u8': segments(`concat:${secret}`) + END,
    'master.m3u8': variants(`file://${hls}`),
    'script.txt': `ffconcat version 1.0\nfile file://${secret}\n`,
    'list.m3u': `#EXTM3U\nfile://${secret}\n${secret}\n`,
  });
  const { url } = await serveHttp(t, files(folder));
  const moved = await serveHttp(t, (_, response) => response.writeHead(302, { location: `file://${secret}` }).end());
  const names = ['segment.m3u8', 'crypto.m3u8', 'concat.m3u8', 'master.m3u8', 'script.txt'];
  const saved = fileOf('saved.m3u8', variants(`${url}/segment.m3u8`));
  for (const source of [...names.map((name) => `${url}/${name}`), moved.url, saved]) {
    await assert.rejects(open(source), { name: 'MediaError' }, source);
  }
  const { items, errors } = await listSources([`${url}/list.m3u`], { ffmpeg });
  assert.deepEqual(items, [{ source: `${url}${secret}` }]);
  assert.match(String(errors), /list\.m3u: a remote list may name only URLs/);
});

test('a web page goes through yt-dlp, whose answer is not trusted', async (t) => {
  const { url } = await serveHttp(t, (request, response) => {
    if (request.url === '/watch') response.end('<!doctype html><title>A page</title>');
    else if (request.headers.referer === 'page') files(dirname(clip))(request, response);
    else response.writeHead(403).end();
  });
  const folder = folderOf({
    'yt-dlp': '#!/bin/sh\nfor last; do :; done\ncat "$0.answer" && echo "ERROR: no video at $last" >&2\n',
  });
  chmodSync(join(folder, 'yt-dlp'), 0o755);
  const answering = async (answer: object | undefined) => {
    await writeFile(join(folder, 'yt-dlp.answer'), JSON.stringify(answer) ?? '');
    return open(`${url}/watch`);
  };
  setPath(t, `${folder}${delimiter}${process.env.PATH}`);
  const stream = { url: `${url}/counting.mp4`, http_headers: { Referer: 'page' } };
  const film = await answering({ title: 'Found', requested_formats: [stream, { url: `${url}/sound` }] });
  assert.deepEqual(
    [film.title, frameNumber(await frameAt(film, 1)), film.sound?.args.at(-1)],
    ['Found', 25, `${url}/sound`],
  );
  await refuses(answering({ url: `file://${clip}` }), 'unsupported', /no stream that ffmpeg can open/);
  await refuses(answering(undefined), 'unsupported', /yt-dlp: no video at http.*\/watch$/);
  process.env.PATH = scratchFolder();
  await refuses(open(`${url}/watch`), 'unsupported', /a web page, not a film; install yt-dlp/);
});
