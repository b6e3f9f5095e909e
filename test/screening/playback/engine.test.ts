// The queue of requests, as a program that embeds a server meets it.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFile, writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { dirname, join } from 'node:path';
import { PassThrough } from 'node:stream';
import { test } from 'node:test';
import pino from 'pino';
import { parseTime, serve } from '../../../src/index.ts';
import { countingClip, scratchFolder } from '../../support/clips.ts';
import { until } from '../../support/wait.ts';
import { painted } from '../rig.ts';

const clip = await countingClip({ seconds: 1 });

async function embed(t, options) {
  const log = [];
  const logger = pino({}, { write: (line) => log.push(JSON.parse(line)) });
  const ports = { sshPort: 'off', telnetPort: 'off', httpPort: 'off', adminPort: 'off' };
  const server = await serve({ ...ports, ...options, logger });
  t.after(() => server.close());
  return { server, log, room: server.room(), transport: server.room().transport };
}

/** Serves the clip, but answers nothing until `release`. */
async function slowSource(t) {
  const bytes = await readFile(clip);
  let release = () => {};
  const released = new Promise<void>((resolve) => (release = resolve));
  const http = createServer((_, response) => released.then(() => response.end(bytes))).listen(0, '127.0.0.1');
  t.after(() => http.close().closeAllConnections());
  await once(http, 'listening');
  return { url: `http://127.0.0.1:${http.address().port}/slow.mp4`, asked: once(http, 'request'), release };
}

const twoFilms = { sources: [painted('first', 100), painted('second', 100)] };

test('a mark that follows next at once is set in the next film', async (t) => {
  const { server, transport } = await embed(t, twoFilms);
  const [, mark] = await Promise.all([server.booth('next'), server.booth('in 30')]);
  assert.equal(mark.output, 'main: plays from 0:30 to the end');
  assert.deepEqual([transport.settings().current, transport.settings().markIn], [1, 30]);
  await Promise.all([server.booth('previous'), server.booth('seek +0')]);
  assert.deepEqual([transport.settings().current, transport.settings().markIn], [0, null]);
});

test('relative seeks that follow next at once add up', async (t) => {
  const { server } = await embed(t, twoFilms);
  const results = await Promise.all(['pause', 'next', 'seek +10', 'seek +10'].map((line) => server.booth(line)));
  assert.deepEqual(
    results.slice(2).map(({ output }) => output),
    ['main: paused, 0:10 / 1:40, 1x, second', 'main: paused, 0:20 / 1:40, 1x, second'],
  );
});

test('a command that waited and is then refused is logged, and those behind it still run in order', async (t) => {
  const { transport, log } = await embed(t, twoFilms);
  transport.next();
  assert.throws(() => transport.setSpeed(9), RangeError);
  transport.seek(parseTime('500'));
  transport.setSpeed(2);
  transport.setVolume(50);
  assert.equal(transport.settings().volume, 100);
  const refusal = await until(() => log.find(({ msg }) => msg === 'a command was refused'));
  assert.match(refusal.cause, /past the end/);
  assert.equal(transport.settings().volume, 50);
});

test('a slow source that is being queued holds up next, but not pause', async (t) => {
  const slow = await slowSource(t);
  const { server, room } = await embed(t, { sources: [painted('first', 100)], queueUrls: '*' });
  const queued = server.booth(`queue ${slow.url}`);
  await server.booth('pause');
  assert.equal(room.feed.status().state, 'paused');
  const next = server.booth('next');
  slow.release();
  await Promise.all([queued, next]);
  assert.equal(room.transport.settings().current, 1);
});

test('closing answers a command that waits for a film to open', async (t) => {
  const { server } = await embed(t, { sources: [painted('first', 100), new PassThrough()] });
  await server.booth('next');
  const seek = server.booth('seek 1');
  await server.close();
  assert.deepEqual(await seek, { status: 1, output: 'the screening has closed' });
});

test('a film that is queued during a reload stays', async (t) => {
  const slow = await slowSource(t);
  const config = join(scratchFolder(), 'matinee.toml');
  const main = `media-folders = ['${dirname(clip)}']\n[rooms.main]\n`;
  await writeFile(config, main);
  const { server, transport } = await embed(t, { config });
  await writeFile(config, `${main}[rooms.slow]\nsources = ['${slow.url}']\n`);
  const reloaded = server.reload();
  await slow.asked;
  assert.equal((await server.booth(`queue ${clip}`)).status, 0);
  slow.release();
  await reloaded;
  assert.deepEqual([server.rooms, transport.settings().programme.length], [['main', 'slow'], 2]);
});

test('listeners that throw or reject are logged, and the room and the other listeners go on', async (t) => {
  const { room, log } = await embed(t, twoFilms);
  const heard = { frame: 0, position: 0 };
  for (const [emitter, event] of [
    [room.feed, 'frame'],
    [room, 'position'],
  ]) {
    emitter.on(event, () => assert.fail(`thrown on ${event}`));
    emitter.on(event, () => Promise.reject(new Error(`rejected on ${event}`)));
    emitter.on(event, () => heard[event]++);
  }
  room.feed.watch();
  await until(() => heard.frame > 10 && heard.position > 2);
  assert.deepEqual([...new Set(log.flatMap(({ err }) => err?.message ?? []))].sort(), [
    'rejected on frame',
    'rejected on position',
    'thrown on frame',
    'thrown on position',
  ]);
});
