import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { test } from 'node:test';
import { countingClip, scratchFolder } from '../support/clips.ts';
import { skipFor } from '../support/programs.ts';
import { countOn, MATINEE, matinee, seesMotion, startServer } from '../support/server.ts';
import { until } from '../support/wait.ts';
import { assertRestored, isRunning, ON_LINUX, showsCount } from './checks.ts';

const LINUX = skipFor(!ON_LINUX && 'needs /proc');
const clip = await countingClip({ seconds: 150 });
// Small, so that the picture cannot live for long on frames already decoded.
const ARGS = [clip, '--buffer', '4MB'];
const BUFFERED_FRAMES = 100;

for (const [fault, signal] of [
  ['killed', 'SIGKILL'],
  ['hung', 'SIGSTOP'],
]) {
  test(`a ${fault} ffmpeg is replaced, and the film goes on from where it was`, LINUX, async (t) => {
    const server = await startServer(t, ARGS);
    const viewer = server.join('ssh');
    await seesMotion(viewer);
    const [decoder] = await until(
      () => server.children('ffmpeg').length === 1 && server.children('ffmpeg'),
      'one decoder',
    );
    let latest = countOn(viewer);
    const before = latest;
    process.kill(decoder, signal);

    await until(() => {
      latest = Math.max(latest, countOn(viewer));
      return latest > before + BUFFERED_FRAMES + 25;
    }, 'frames from a new decoder');
    await showsCount(viewer, latest + 1, 3749);
    assert.ok((await server.metric('matinee_decoder_restarts_total')) >= 1);
    assert.equal(await server.metric('matinee_viewers'), 1);
    await until(() => !isRunning(decoder), 'the old decoder to be gone');
  });
}

test('the film keeps its pace when the wall clock jumps', async (t) => {
  const preload = `--import=${import.meta.resolve('./jumping-clock.mjs')}`;
  const server = await startServer(t, ARGS, { env: { NODE_OPTIONS: preload } });
  const viewer = server.join('ssh');
  await seesMotion(viewer);
  for (const jump of ['back', 'forward']) {
    const before = countOn(viewer);
    server.child.kill('SIGUSR2');
    await server.logged(new RegExp(`jumped ${jump}`));
    await showsCount(viewer, before + 25, before + 750);
  }
});

test('a full disk stops a start that needs host keys, but no screening', LINUX, async (t) => {
  const folder = scratchFolder();
  // With this limit, every write to a file fails.
  const command = ['sh', '-c', 'ulimit -f 0 && exec "$@"', 'sh', ...MATINEE];
  const options = { command, env: { MATINEE_HOSTKEYS: folder } };
  const server = await startServer(t, [...ARGS, '--ssh-port', 'off'], options);
  const viewer = server.join('telnet');
  await seesMotion(viewer);

  const { status, stderr } = await matinee(['serve', clip], options);
  assert.equal(status, 1);
  assert.match(stderr, /^matinee: \S+: cannot write a new host key: [^\n]+\n$/);
  assert.deepEqual(readdirSync(folder), []);
  await seesMotion(viewer);
});

test('no ffmpeg outlives a server that is killed outright', LINUX, async (t) => {
  const server = await startServer(t, ARGS);
  await seesMotion(server.join('telnet'));
  const decoders = server.children('ffmpeg');
  assert.ok(decoders.length > 0);
  await server.stop('SIGKILL');
  await until(() => !decoders.some(isRunning), 'the decoders to end');
});

test('a viewer who has stopped reading holds up neither the others nor the stop', async (t) => {
  const server = await startServer(t, ARGS);
  const [good, stuck] = [server.join('ssh'), server.join('telnet')];
  await Promise.all([seesMotion(good), seesMotion(stuck)]);
  stuck.client.socket?.pause();
  await seesMotion(good, 25);
  assert.equal(await server.stop(), 0);
  assert.equal(await good.closed, 0);
  assertRestored(good);
});

test('the admin port counts what happens, and the log stays JSON', async (t) => {
  const server = await startServer(t, [...ARGS, '--max-viewers', '1']);
  const first = await (await fetch(server.url('admin', '/metrics'))).text();
  assert.equal(first.match(/^matinee_refusals_total\{cause="[\w-]+"\} 0$/gm)?.length, 8);
  await seesMotion(server.join('telnet'), 25);
  await server.join('raw').shows('the house is full');

  const health = await fetch(server.url('admin', '/healthz'));
  assert.deepEqual([health.status, await health.text()], [200, 'ok\n']);
  assert.equal((await fetch(server.url('admin', '/'))).status, 404);
  for (const name of ['bytes_sent_total', 'frames_sent_total', 'lag_seconds_count', 'encode_seconds_count']) {
    assert.ok((await server.metric(`matinee_${name}`)) > 0, name);
  }
  assert.equal(await server.metric('matinee_refusals_total{cause="full"}'), 1);
  await server.stop();
  assert.equal(server.log.length, server.stderr.trimEnd().split('\n').length, server.stderr);
});
