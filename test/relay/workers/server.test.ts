import assert from 'node:assert/strict';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import net from 'node:net';
import { join } from 'node:path';
import { test } from 'node:test';
import { LOOPBACK } from '../../support/clients.ts';
import { countingClip, scratchFolder } from '../../support/clips.ts';
import { needs } from '../../support/programs.ts';
import type { Viewer } from '../../support/screen.ts';
import { countOn, matinee, type RunningServer, seesMotion, startServer } from '../../support/server.ts';
import { until } from '../../support/wait.ts';
import { newOperator } from '../operator.ts';

const clip = await countingClip({ seconds: 20, sound: true });
const READY = /a worker is ready/;
const restored = ({ terminal }: Viewer) => terminal.buffer.active.type === 'normal';

/** One after another, so that the workers take turns. Each has an address of its own. */
async function joinInTurn(server: RunningServer, count: number, first = 10): Promise<Viewer[]> {
  const viewers = [];
  for (let i = 0; i < count; i++) {
    viewers.push(server.join(i % 2 ? 'ssh' : 'telnet', { from: `127.0.0.${first + i}` }));
    await seesMotion(viewers[i], 2);
  }
  return viewers;
}

test('two workers are one server', needs('ssh', 'ssh-keygen'), async (t) => {
  const booth = await newOperator();
  const config = join(scratchFolder(), 'matinee.toml');
  const configure = (more = '') => writeFileSync(config, `max-per-address = 1\nmax-private = 1\n${more}`);
  configure('max-viewers = 3');
  const server = await startServer(t, [clip, '--workers', '2', '--config', config, ...booth.flags]);
  const viewers = await joinInTurn(server, 3);
  const listed = await booth.viewers(server);
  const idOf = (index: number): string => listed.find(({ address }) => address === `127.0.0.${10 + index}`).id;
  // Each port takes its own turns, so these two are the ones that are sure to be on different workers.
  const [first, , other] = viewers;

  await t.test('the audience, the metrics and the cap on viewers are for both', async () => {
    assert.deepEqual(new Set(listed.map(({ id }) => id.slice(0, 3))), new Set(['w1-', 'w2-']));
    for (const viewer of viewers) await viewer.shows('3 watching');
    assert.equal(await server.metric('matinee_viewers'), 3);
    assert.equal(await server.metric('matinee_room_viewers{room="main"}'), 3);
    for (const from of ['127.0.0.20', '127.0.0.21']) await server.join('telnet', { from }).shows('the house is full');
    assert.equal(await server.metric('matinee_refusals_total{cause="full"}'), 2);
  });

  await t.test('a reload reaches both, and one address is counted across them', async () => {
    configure();
    await booth.run(server, 'reload');
    for (const _ of [1, 2])
      await server.join('telnet', { from: '127.0.0.10' }).shows('too many viewers from your address');
  });

  await t.test('the booth pauses and addresses everyone, on the very same frame', async () => {
    for (const line of ['pause', 'seek 100f', 'say Interval']) await booth.run(server, line);
    for (const viewer of viewers) await viewer.shows('Interval');
    await until(() => viewers.every((viewer) => countOn(viewer) === 100), 'frame 100 on every screen');
  });

  await t.test('a private screening has its own playhead, under one cap', async () => {
    first.send('p');
    await first.shows('Your own screening');
    other.send('p');
    await other.shows(/private screening/i);
    const inPrivate = (await booth.viewers(server)).filter((viewer) => viewer.private).map(({ id }) => id);
    assert.deepEqual(inPrivate, [idOf(0)]);
    first.send('\x1b[C');
    await until(() => countOn(first) >= 225, 'the seek');
    first.send('9');
    await first.shows('Volume 90%');
    first.send(']]]');
    await first.shows(/\b2x/);
    assert.equal(countOn(other), 100);
    await booth.run(server, 'play');
  });

  await t.test('sound comes through a worker', async () => {
    const sound = (await fetch(server.url('http', '/main/audio'))).body.getReader();
    const { value } = await sound.read();
    assert.equal(value[0], 0xff);
    await sound.cancel();
  });

  await t.test('a dead worker is replaced, and only its own viewers notice', async () => {
    const framesBefore = await server.metric('matinee_frames_sent_total');
    assert.ok(framesBefore > 0);
    const { worker, workerPid } = server.log.find(
      (line) => READY.test(line.msg) && idOf(0).startsWith(`w${line.worker}-`),
    );
    process.kill(workerPid, 'SIGKILL');
    await first.closed;
    assert.match(
      (await server.logged(/replacing a worker/)).cause,
      new RegExp(`worker ${worker} was killed by SIGKILL`),
    );
    assert.ok((await server.metric('matinee_frames_sent_total')) >= framesBefore);
    await server.logged(READY, 2);
    await seesMotion(other);

    // The seat of its address and the one private screening have been given back.
    const [again] = await joinInTurn(server, 1);
    again.send('p');
    await again.shows('Your own screening');
  });

  await t.test('a ban removes its viewers and keeps them out of both workers', async () => {
    await booth.run(server, 'ban 127.0.0.12');
    await other.closed;
    for (const _ of [1, 2]) await server.join('telnet', { from: '127.0.0.12' }).shows('banned');
  });

  await t.test('SIGTERM says goodbye through every worker', async () => {
    const last = await joinInTurn(server, 2, 30);
    assert.equal(await server.stop(), 0);
    await Promise.all(last.map(({ closed }) => closed));
    for (const viewer of last) assert.ok(restored(viewer) && viewer.text().includes('The cinema is closing'));
  });
});

test('workers share one bandwidth and one decoder, and do not outlive a killed primary', async (t) => {
  const server = await startServer(t, [clip, '--workers', '2', '--max-bandwidth', '40kB/s']);
  const viewers = await joinInTurn(server, 3);
  await server.join('telnet').shows('no bandwidth is left');
  if (process.platform === 'linux') await until(() => server.children('ffmpeg').length === 1, 'a single decoder');

  // Each viewer must get their part of four seconds' worth, which cannot come sooner than the limit allows.
  const received = () => viewers.map(({ client }) => client.wireBytes());
  const [before, start] = [received(), performance.now()];
  const gains = () => received().map((bytes, index) => bytes - before[index]);
  await until(
    () => gains().every((bytes) => bytes > 50_000),
    () => `50 kB for each viewer, not ${gains()}`,
  );
  const bytesPerSecond = (1000 * gains().reduce((sum, bytes) => sum + bytes)) / (performance.now() - start);
  assert.ok(bytesPerSecond < 48_000, `${bytesPerSecond} bytes a second`);

  // Its standard error stays open until the workers, who share it, have gone too.
  await server.stop('SIGKILL');
  await Promise.all(viewers.map(({ closed }) => closed));
  assert.ok(viewers.every(restored));
});

test('a taken port is one clear line', async (t) => {
  const holder = net.createServer().listen(0, LOOPBACK);
  t.after(() => holder.close());
  await once(holder, 'listening');
  const port = String((holder.address() as net.AddressInfo).port);
  const { status, stderr } = await matinee(['serve', '--workers', '2', '--telnet-port', port]);
  assert.equal(status, 1);
  assert.match(stderr, /^matinee: cannot listen for telnet .* already in use.*\n$/);
});
