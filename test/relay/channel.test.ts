import './extra-kinds.ts';
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { type TestContext, test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { isDeepStrictEqual } from 'node:util';
import { JointRoster } from '../../src/relay/rosters.ts';
import { Primary } from '../../src/relay/workers/primary.ts';
import { Supervisor } from '../../src/relay/workers/supervisor.ts';
import { MAX_TEXT_CHARS } from '../../src/screening/message-channel.ts';
import type { Rooms } from '../../src/screening/room-interface.ts';
import { needs } from '../support/programs.ts';
import { until } from '../support/wait.ts';
import { FakeFeed } from '../viewer/fake-feed.ts';
import { startNats } from './nats-server.ts';
import { oneRoom, recordedLog, startEdge, startOrigin, via } from './origin-and-edge.ts';

const NATS = needs('nats-server');

async function throughWorker(t: TestContext, rooms: Rooms) {
  const [{ log }, roster] = [recordedLog(), new JointRoster()];
  const primary = new Primary({ rooms, log, roster, audience: roster });
  const script = fileURLToPath(new URL('./workers/channel-worker.ts', import.meta.url));
  const setUp = async (worker) => void primary.adopt(worker);
  const supervisor = new Supervisor({ script, frameStore: primary.store.fd, log, setUp });
  t.after(async () => {
    await supervisor.close(() => primary.links[0]?.worker.process.kill());
    primary.close();
  });
  await supervisor.start(1);
  const [{ calls }] = primary.links;
  return { retained: () => calls.call('retained', []), submit: (message) => calls.call('submit', [message]) };
}

async function throughEdge(t: TestContext, feed: FakeFeed) {
  const { url } = await startNats(t);
  const origin = await startOrigin(t, via(url), feed);
  return { origin, ...(await startEdge(t, via(url))) };
}

const ROUTES = [
  ['in one process', {}, async (_, feed) => feed.channel],
  ['in a worker', {}, (t, feed) => throughWorker(t, oneRoom(feed))],
  ['at an edge', NATS, async (t, feed) => (await throughEdge(t, feed)).feed.channel],
  ["in an edge's worker", NATS, async (t, feed) => throughWorker(t, (await throughEdge(t, feed)).edge.rooms)],
] as const;

for (const [where, options, join] of ROUTES) {
  test(`a new kind of message is retained, and submitted if it may be, ${where}`, options, async (t) => {
    const feed = new FakeFeed();
    for (const text of ['Old', 'Westerns']) feed.channel.publish({ type: 'topic', text });
    const far = await join(t, feed);
    const hasTopic = (text) => until(async () => isDeepStrictEqual(await far.retained(), [{ type: 'topic', text }]));
    await hasTopic('Westerns');

    feed.channel.on('submission', ({ choice }) => feed.channel.publish({ type: 'topic', text: `Film ${choice}` }));
    await far.submit({ type: 'vote', choice: 2 });
    await hasTopic('Film 2');
    await assert.rejects(async () => far.submit({ type: 'announcement', text: 'Fire!' }), /only a room may send/);
  });
}

test('NATS brings only what fits its row, and an unknown kind is ignored without a word', NATS, async (t) => {
  const source = new FakeFeed();
  source.channel.publish({ type: 'topic', text: 'Westerns' });
  const { origin, bus, feed, lines } = await throughEdge(t, source);
  const [submitted, heard] = [[], []];
  source.channel.on('submission', (message) => submitted.push(message));
  await until(() => feed.channel.retained().length > 0);
  feed.channel.on('message', ({ type }) => type === 'state' || heard.push(type));

  for (const message of [
    { type: 'hologram' },
    { type: 'vote', choice: 'all' },
    { type: 'announcement', text: 'Fire!' },
    { type: 'vote', choice: 1, extra: true },
  ]) {
    bus.publish(`origin.${origin.bus.id}`, { ...message, feed: 'main' });
  }
  await until(() => submitted.length > 0);
  assert.deepEqual(submitted, [{ type: 'vote', choice: 1 }]);
  const refusals = origin.lines.filter((line) => line.includes('refused'));
  assert.match(refusals.join(''), /^.*malformed at choice.*\n.*only a room may send.*\n$/);

  const announced = once(feed, 'announcement');
  origin.bus.publish('rooms', { type: 'hologram', feed: 'main' });
  origin.bus.publish('rooms', { type: 'topic', feed: 'main', text: 'Westerns' });
  source.announce('x'.repeat(2 * MAX_TEXT_CHARS));
  assert.equal((await announced)[0].length, MAX_TEXT_CHARS);
  assert.deepEqual(heard, ['announcement']);
  assert.doesNotMatch(lines.join(''), /refused/);
});
