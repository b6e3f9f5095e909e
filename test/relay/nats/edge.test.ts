import assert from 'node:assert/strict';
import { once } from 'node:events';
import { test } from 'node:test';
import { connect } from '@nats-io/transport-node';
import { SILENT_FRAME } from '../../../src/media/sound/mp3-format.ts';
import { Packer, Unpacker } from '../../../src/relay/nats/framing.ts';
import type { Feed } from '../../../src/screening/feed.ts';
import { LOOPBACK } from '../../support/clients.ts';
import { frameNumber } from '../../support/clips.ts';
import { slowLink } from '../../support/link.ts';
import { needs } from '../../support/programs.ts';
import { until } from '../../support/wait.ts';
import { FakeFeed } from '../../viewer/fake-feed.ts';
import { startNats, startNatsCluster } from '../nats-server.ts';
import { numberedFrame, playNumbered, startEdge, startOrigin, via } from '../origin-and-edge.ts';

const NATS = needs('nats-server');

const shown = ({ frame }: Feed) => (frame ? frameNumber(frame) : -1);
const reaches = (feed: Feed, number: number) =>
  until(
    () => shown(feed) >= number,
    () => `frame ${number}, not ${shown(feed)}`,
  );

test("an edge has the feed's status, cues, sound and announcements, and the booth", NATS, async (t) => {
  const { url } = await startNats(t);
  const source = new FakeFeed({ tracks: ['en', 'fr'], defaultTrack: 'en' });
  source.cues = { en: 'Hello', fr: 'Bonjour' };
  await startOrigin(t, via(url), source);
  const { edge, feed, room } = await startEdge(t, via(url));
  assert.deepEqual([source.watchers, source.soundListeners.size], [0, 0], 'an idle edge costs the origin no decoding');

  source.set({ state: 'paused', position: 12 });
  await until(() => feed.status().state === 'paused');
  assert.deepEqual(feed.status(), source.status());

  const unwatch = feed.watch();
  await until(() => feed.subtitle('en') === 'Hello' && feed.subtitle('fr') === 'Bonjour');
  const announced = once(feed, 'announcement');
  source.announce('Interval');
  assert.deepEqual(await announced, ['Interval']);

  const heard: number[] = [];
  const unlisten = feed.listen((mp3) => heard.push(...mp3));
  const [ear] = await until(() => source.soundListeners.size === 1 && source.soundListeners);
  ear(Uint8Array.of(255, 251, 0));
  await until(() => heard.join() === '255,251,0');

  assert.deepEqual(await edge.booth.run('pause'), { status: 0, output: 'ran pause' });
  await assert.rejects(room.openPrivate(), /is an edge.*no private/);
  unwatch();
  unlisten();
  await until(() => source.watchers === 0 && source.soundListeners.size === 0, 'the origin to stop decoding');
});

test("at an edge, the sound is due later by what the picture's codecs take", NATS, async (t) => {
  const { url } = await startNats(t);
  const source = new FakeFeed();
  await startOrigin(t, via(url), source);
  const { feed } = await startEdge(t, via(url));
  t.after(feed.watch());
  await until(() => feed.frame);
  const aheadMs = await new Promise((resolve) => {
    t.after(feed.listen((_, ahead) => resolve(ahead), 300));
    void until(() => [...source.soundListeners][0]).then((ear) => ear(SILENT_FRAME, 300));
  });
  assert.ok(Number(aheadMs) > 300.001 && Number(aheadMs) < 700, `${aheadMs} ms`);
});

test('a new edge shows the very frame of a paused room, within a small message limit', NATS, async (t) => {
  const nats = await startNats(t, 'max_payload: 4096');
  const source = new FakeFeed();
  const film = playNumbered(t, source);
  await startOrigin(t, via(nats.url), source);
  const first = await startEdge(t, via(nats.url));
  first.feed.watch();
  await reaches(first.feed, film.number + 10);
  film.stop();
  await reaches(first.feed, film.number);

  const { feed } = await startEdge(t, via(nats.url));
  const seen = new Set();
  feed.on('frame', () => seen.add(shown(feed))).watch();
  await reaches(feed, film.number);
  assert.deepEqual([...seen], [film.number]);
  assert.equal(source.watchers, 1, 'one encoder serves both');
  assert.doesNotMatch(nats.log, /payload/i);
});

test('an edge on a slow link skips, and holds up nobody else', NATS, async (t) => {
  const nats = await startNats(t);
  const link = await slowLink(nats.port);
  t.after(() => link.close());
  const source = new FakeFeed();
  const film = playNumbered(t, source);
  await startOrigin(t, via(nats.url), source);
  const [fast, slow] = await Promise.all([nats.url, `${LOOPBACK}:${link.port}`].map((url) => startEdge(t, via(url))));
  for (const { feed } of [fast, slow]) feed.watch();
  await reaches(slow.feed, 1);

  link.bytesPerSecond = 100_000;
  await slow.logged(/the feed arrives late; skipping/);
  const now = film.number;
  await Promise.all([reaches(fast.feed, now + 10), reaches(slow.feed, now)]);
  film.stop();
  await reaches(slow.feed, film.number);
});

test('the picture goes on when a node of a cluster freezes without closing its sockets', NATS, async (t) => {
  const nodes = await startNatsCluster(t);
  const source = new FakeFeed();
  const film = playNumbered(t, source);
  const origin = await startOrigin(t, via(nodes[0].url), source);
  const { feed } = await startEdge(t, via(nodes[1].url));
  feed.watch();
  await reaches(feed, 1);
  process.kill(nodes[0].pid, 'SIGSTOP');
  await origin.logged(/NATS is back/);
  await reaches(feed, film.number + 5);
});

test('another version and malformed messages are refused in the log, once, and the film goes on', NATS, async (t) => {
  const { url } = await startNats(t);
  const source = new FakeFeed();
  source.frame = numberedFrame(1);
  const origin = await startOrigin(t, via(url), source);
  const { feed, logged, lines } = await startEdge(t, via(url));
  feed.watch();
  await reaches(feed, 1);
  const stranger = await connect({ servers: url });
  t.after(() => stranger.close());
  const packed = (message) => new Packer().pack(message, 2 ** 20)[0];

  for (let i = 0; i < 5; i++) stranger.publish('matinee.rooms', packed({ type: 'reload' }).fill(2, 4, 5));
  stranger.publish('matinee.picture.main', 'hello');
  stranger.publish('matinee.rooms', packed({ type: 'state', feed: 'main', status: { state: 'dancing' } }));
  stranger.publish(`matinee.origin.${origin.bus.id}`, packed({ type: 'report', demands: 7 }));
  stranger.publish(`matinee.origin.${origin.bus.id}`, packed({ type: 'call', id: 1, method: 'booth', args: ['stop'] }));
  await logged(/feed is of version 2, and this Matinee knows version 1; upgrade this server.*refused a message/);
  await logged(/not from Matinee.*refused a message/);
  await logged(/malformed at status.state.*refused a message/);
  await origin.logged(/malformed at demands.*refused a message/);
  await origin.logged(/wrong subject.*refused a message/);
  assert.equal(lines.filter((line) => line.includes('version 2')).length, 1);
  const film = playNumbered(t, source);
  await reaches(feed, film.number + 5);
});

test(
  'a kind of message that the first release lacks reaches edges on a subject that it never hears',
  NATS,
  async (t) => {
    const { url } = await startNats(t);
    const oldEdge = await connect({ servers: url });
    t.after(() => oldEdge.close());
    const heard = new Set();
    const unpacker = new Unpacker();
    oldEdge.subscribe('matinee.rooms', { callback: (_, { data }) => heard.add(unpacker.unpack(data).message.type) });
    const source = new FakeFeed();
    await startOrigin(t, via(url), source);
    const { feed } = await startEdge(t, via(url));
    source.channel.publish({ type: 'banner', text: 'Welcome' });
    source.announce('Last');
    await until(() => heard.has('announcement') && feed.channel.retained().length > 0, 'both messages');
    assert.deepEqual(feed.channel.retained(), [{ type: 'banner', text: 'Welcome' }]);
    assert.ok(!heard.has('banner'));
  },
);

test('a frame that cannot be decoded is logged, and the film goes on', NATS, async (t) => {
  const { url } = await startNats(t);
  // With no good frame to turn to, the edge cannot replace the decoder before it has failed.
  const source = Object.assign(new FakeFeed(), { frame: undefined });
  const origin = await startOrigin(t, via(url), source);
  const { feed, logged } = await startEdge(t, via(url));
  feed.watch();
  await until(() => source.watchers === 1);
  const format = { width: 320, height: 180, config: 'AAAA' };
  const bytes = numberedFrame(0).rgb.subarray(-3000);
  const garbage = { type: 'picture', feed: 'main', serial: 1, sentAtMs: performance.now(), format, bytes } as const;
  origin.bus.publish('picture.main', garbage);
  await logged(/could not be decoded/);
  playNumbered(t, source);
  await reaches(feed, 5);
});

test('an edge keeps to one origin, and turns to a standby when that one closes', NATS, async (t) => {
  const { url } = await startNats(t);
  const first = await startOrigin(t, via(url), new FakeFeed({ title: 'First' }));
  const { feed, logged } = await startEdge(t, via(url));
  await startOrigin(t, via(url), new FakeFeed({ title: 'Standby' }));
  await startOrigin(t, via(url, { subject: 'other.cinema' }), new FakeFeed({ title: 'Other' }));
  await logged(/ignoring a second origin/);
  assert.equal(feed.status().title, 'First');
  assert.equal((await startEdge(t, via(url, { subject: 'other.cinema' }))).feed.status().title, 'Other');
  await first.close();
  await until(() => feed.status().title === 'Standby' && feed.status().notice === null);
});
