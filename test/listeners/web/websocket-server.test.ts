import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { until } from '../../support/wait.ts';
import { BLUE, FakeFeed, RED } from '../../viewer/fake-feed.ts';
import { roomOf } from '../../viewer/harness.ts';
import { MP3, openSite, sees } from './harness.ts';

test('a WebSocket is one more viewer: picture, resizes, keys and leaving', async (t) => {
  const site = await openSite(t, [roomOf('main')]);
  const peer = site.connect('/main?size=80x24');
  await sees(peer.screen, RED);
  const viewer = async () => (await site.audience.list())[0];
  assert.equal((await viewer()).protocol, 'websocket');
  peer.ask({ size: '65535x65535' });
  await until(async () => (await viewer()).cols === 640);
  peer.type('q');
  assert.equal(await peer.closed, '1000');
  await until(() => site.admission.viewers === 0);
});

test("the page's words follow the room", async (t) => {
  const main = roomOf('main');
  const peer = (await openSite(t, [main])).connect('/');
  await until(() => peer.slots.audience === '1 watching');
  main.feed.set({ state: 'waiting', title: 'Spring', startsIn: 3725 });
  await until(() => peer.slots.time === 'Starts in 1:02:05');
  assert.deepEqual([peer.slots.film, peer.slots.eyebrow], ['Spring', 'Coming up']);
});

test('sound comes on request, and follows the viewer through the lobby to another room', async (t) => {
  const [main, late] = [roomOf('main'), roomOf('late', new FakeFeed({ title: 'Nosferatu' }, BLUE))];
  const peer = (await openSite(t, [main, late])).connect('/main');
  await sees(peer.screen, RED);
  assert.equal(main.feed.soundListeners.size, 0);
  peer.ask({ sound: true });
  await until(() => main.feed.soundListeners.size === 1);
  for (const ear of main.feed.soundListeners) ear(MP3);
  await until(() => peer.sound.some((mp3) => mp3.equals(MP3)));

  peer.type('l');
  await peer.screen.shows('Nosferatu');
  await until(() => main.feed.soundListeners.size === 0);
  peer.type('\x1b[B\r');
  await until(() => peer.room === 'late' && late.feed.soundListeners.size === 1);
  peer.socket.terminate();
  await until(() => late.feed.soundListeners.size === 0);
});

test('a page whose link has stalled is sent little sound meanwhile, and is then live again', async (t) => {
  const main = roomOf('main');
  const peer = (await openSite(t, [main])).connect('/audio');
  const playSecond = (second: number) => {
    for (const ear of main.feed.soundListeners) ear(Buffer.alloc(384, second).fill(MP3, 0, MP3.length));
  };
  await until(() => main.feed.soundListeners.size === 1 && peer.room);
  peer.socket.pause();
  await sleep(3000);
  playSecond(3);
  await sleep(300);
  peer.socket.resume();
  await until(() => {
    playSecond(4);
    return peer.sound.some((mp3) => mp3.at(-1) === 4);
  });
  assert.ok(peer.sound.every((mp3) => mp3.at(-1) !== 3));
});

test('a peer who came for the sound costs no picture, and is told when the room closes', async (t) => {
  const [main, late] = [roomOf('main'), roomOf('late')];
  const site = await openSite(t, [main, late]);
  const peer = site.connect('/late/audio');
  await until(() => late.feed.soundListeners.size === 1);
  assert.equal(late.feed.watchers, 0);
  site.reload([main]);
  assert.equal(await peer.closed, '1000 The room late has closed.');
});

test('another site, an unknown room and bad messages are refused with the reason', async (t) => {
  const site = await openSite(t, [roomOf('main')]);
  const good = site.connect('/', { origin: site.url });
  assert.match(await site.connect('/', { origin: 'https://elsewhere.example' }).closed, /403/);
  assert.equal(await site.connect('/late').closed, '4404 unknown room "late"; the rooms are main');
  for (const message of ['null', '{', '{"size":"wide"}', '{"sound":1}', 'x'.repeat(5000)]) {
    const peer = site.connect('/');
    await until(() => peer.room);
    peer.socket.send(message);
    assert.match(await peer.closed, message.length < 5000 ? /^1008 a text message is/ : /^100[69]/);
  }
  await until(() => site.admission.viewers === 1);
  await sees(good.screen, RED);
});
