import assert from 'node:assert/strict';
import { test } from 'node:test';
import { countingClip } from '../../support/clips.ts';
import { needs } from '../../support/programs.ts';
import type { Viewer } from '../../support/screen.ts';
import { countOn, matinee, seesMotion, startServer } from '../../support/server.ts';
import { until } from '../../support/wait.ts';
import { startNats, startNatsCluster } from '../nats-server.ts';
import { newOperator } from '../operator.ts';

const clip = await countingClip({ seconds: 20, sound: true });
const NOTICE = 'connection to the projection room';
const EDGE = { verb: 'edge' } as const;

async function playsAgain(viewer: Viewer): Promise<void> {
  await until(() => !viewer.text().includes(NOTICE), 'the notice to go');
  await seesMotion(viewer);
}

test('an origin and two edges are one screening', needs('nats-server', 'ssh', 'ssh-keygen'), async (t) => {
  const [nats, booth] = await Promise.all([startNats(t), newOperator()]);
  const flags = ['--nats', nats.url, ...booth.flags];
  const [plain, clustered] = await Promise.all([
    startServer(t, flags, EDGE),
    startServer(t, [...flags, '--workers', '2'], EDGE),
  ]);
  const health = async () => (await fetch(plain.url('admin', '/healthz'))).status;
  const early = plain.join('ssh');
  assert.equal(await health(), 503);
  const origin = await startServer(t, [clip, ...flags]);
  const [near, far] = [origin.join('telnet'), clustered.join('telnet')];
  const viewers = [early, near, far];

  await t.test('everyone watches, even one who came before the origin, and the count is the total', async () => {
    for (const viewer of viewers) await Promise.all([seesMotion(viewer), viewer.shows('3 watching')]);
    assert.equal(JSON.parse(await booth.run(origin, 'status --json')).rooms[0].viewers, 3);
    const ids = (await booth.viewers(origin)).map(({ id }) => id.replace(/\d+/g, 'N'));
    assert.deepEqual(ids.sort(), ['N', 'eN-N', 'eN-wN-N']);
    assert.equal(await health(), 200);
  });

  await t.test('the booth reaches every edge, from the origin or from an edge', async () => {
    await booth.run(origin, 'pause');
    await booth.run(plain, 'seek 100f');
    await booth.run(clustered, 'say Interval');
    for (const viewer of viewers) await viewer.shows('Interval');
    await until(() => viewers.every((viewer) => countOn(viewer) === 100), 'frame 100 on every screen');
    assert.equal((await booth.attempt(plain, 'dance')).status, 2);
    await booth.run(origin, 'play');
    await booth.run(origin, 'reload');
    await Promise.all([plain, clustered].map((edge) => edge.logged(/^reloaded$/)));
  });

  await t.test('a ban holds at every edge', async () => {
    const from = '127.0.0.9';
    const unwanted = clustered.join('telnet', { from });
    await seesMotion(unwanted, 2);
    assert.match(await booth.run(origin, `ban ${from}`), /removed 1 /);
    await unwanted.shows('banned');
    for (const edge of [plain, clustered]) await edge.join('telnet', { from }).shows('banned');
  });

  await t.test('an edge has sound, and says that it has no private screenings', async () => {
    const sound = (await fetch(clustered.url('http', '/main/audio'))).body.getReader();
    assert.equal((await sound.read()).value[0], 0xff);
    await sound.cancel();
    for (const viewer of [early, far]) {
      viewer.send('p');
      await viewer.shows('is an edge');
    }
  });

  await t.test('viewers stay, under a notice, while NATS is dead', async () => {
    await nats.kill();
    for (const viewer of [early, far]) await viewer.shows(NOTICE);
    await seesMotion(near);
    assert.equal(await health(), 503);
    assert.match((await booth.attempt(plain, 'status')).stderr, /the booth cannot be reached/);
    await nats.start();
    for (const viewer of [early, far]) await playsAgain(viewer);
  });

  await t.test('viewers stay, under a notice, while the origin is dead', async (t) => {
    await origin.stop('SIGKILL');
    for (const viewer of [early, far]) await viewer.shows(NOTICE);
    await startServer(t, [clip, '--nats', nats.url]);
    for (const viewer of [early, far]) await playsAgain(viewer);
    await seesMotion(plain.join('telnet', { from: '127.0.0.9' }));
    assert.match((await booth.attempt(plain, 'pause')).stderr, /the origin has no remote booth/);
  });

  await t.test('an edge says goodbye at SIGTERM, with no origin to tell', async () => {
    assert.equal(await plain.stop(), 0);
    assert.equal(await early.closed, 0);
  });
});

test('the film goes on when one node of a three-node cluster is killed', needs('nats-server'), async (t) => {
  const nodes = await startNatsCluster(t);
  // Each knows only one node, and learns of the others from it.
  const flags = ['--nats', nodes[0].url];
  const [origin, edge] = await Promise.all([startServer(t, [clip, ...flags]), startServer(t, flags, EDGE)]);
  const viewer = edge.join('telnet');
  await seesMotion(viewer);
  await nodes[0].kill();
  await Promise.all([origin, edge].map((server) => server.logged(/NATS is back/)));
  await seesMotion(viewer, 30);
  await playsAgain(viewer);
});

test('a wrong URL is one clear line', needs('nats-server'), async (t) => {
  const gone = await startNats(t);
  await gone.kill();
  const [none, scheme, dead] = await Promise.all([
    matinee(['edge']),
    matinee(['edge', '--nats', 'http://127.0.0.1']),
    matinee(['serve', '--nats', gone.url]),
  ]);
  assert.deepEqual([none.status, scheme.status, dead.status], [2, 2, 1]);
  assert.match(none.stderr, /^matinee: edge needs --nats URL.*\n$/);
  assert.match(scheme.stderr, /^matinee: --nats: expected nats:\/\/HOST.*\n$/);
  assert.match(dead.stderr, /^matinee: cannot connect to NATS at 127.0.0.1:\d+: the connection was refused.*\n$/);
});
