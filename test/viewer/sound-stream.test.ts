import assert from 'node:assert/strict';
import { test } from 'node:test';
import { streamSound } from '../../src/viewer/sound-stream.ts';
import { FakeFeed } from './fake-feed.ts';

function listen(signal?: AbortSignal) {
  const feed = new FakeFeed();
  const client = new AbortController();
  const heard: number[] = [];
  const sink = { queuedBytes: 0, signal: client.signal, write: (bytes: Uint8Array) => void heard.push(bytes[0]) };
  let seconds = 0;
  const ending = streamSound(feed, sink, { signal, now: () => seconds * 1000 });
  const playAt = (second: number) => {
    seconds = second;
    for (const listener of feed.soundListeners) listener(Uint8Array.of(second));
  };
  return { feed, client, heard, sink, ending, playAt };
}

test('a slow listener misses what comes while they are behind, and is then live again', async () => {
  const { feed, client, heard, sink, ending, playAt } = listen();
  playAt(1);
  sink.queuedBytes = 100_000;
  playAt(2);
  playAt(59);
  sink.queuedBytes = 0;
  playAt(100);
  client.abort();
  assert.equal(await ending, 'gone');
  assert.deepEqual(heard, [1, 100]);
  assert.equal(feed.soundListeners.size, 0);
});

test('sound that has left the socket but has not arrived counts as behind', () => {
  const feed = new FakeFeed();
  const receipts: (() => void)[] = [];
  const heard: number[] = [];
  const write = (bytes: Uint8Array) => void heard.push(bytes[0]);
  streamSound(feed, { queuedBytes: 0, signal: new AbortController().signal, write, mark: (it) => receipts.push(it) });
  const playSecond = (second: number) => {
    for (const listener of feed.soundListeners) listener(Buffer.alloc(16_000, second));
  };
  for (const second of [1, 2, 3, 4]) playSecond(second);
  for (const receipt of receipts.splice(0)) receipt();
  playSecond(5);
  assert.deepEqual(heard, [1, 2, 5]);
});

test('a listener who takes nothing for a minute is dropped', async () => {
  const { feed, sink, ending, playAt } = listen();
  playAt(1);
  sink.queuedBytes = 100_000;
  playAt(60);
  assert.equal(feed.soundListeners.size, 1);
  playAt(61);
  assert.equal(await ending, 'stalled');
  assert.equal(feed.soundListeners.size, 0);
});

test('the server can end a stream, even before it begins', async () => {
  const server = new AbortController();
  const { feed, ending } = listen(server.signal);
  server.abort();
  assert.equal(await ending, 'ended');
  assert.equal(feed.soundListeners.size, 0);
  assert.equal(await listen(server.signal).ending, 'ended');
});
