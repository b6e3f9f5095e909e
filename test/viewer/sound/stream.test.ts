// A room, a link and a player that plays all it is given, on a clock that the test moves.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { isSilent, SILENT_FRAME } from '../../../src/media/sound/mp3-format.ts';
import { BLOCK_MS } from '../../../src/media/sound/pcm.ts';
import { AvSync } from '../../../src/viewer/sound/av-sync.ts';
import { roomSound, streamSound } from '../../../src/viewer/sound/stream.ts';
import { HandClock } from '../../support/hand-clock.ts';
import { FakeFeed } from '../fake-feed.ts';

const OUTPUT_MS = 30;

/** Sends frames as early as it is asked to. Each holds the room's number, and the time at which its picture is due. */
class TimedFeed extends FakeFeed {
  silent = false;
  timed = true;
  readonly #leads = new Map<unknown, number>();

  constructor(clock: HandClock, number = 1) {
    super();
    let dueMs = 0;
    const run = () => {
      for (; dueMs <= clock.ms + Math.max(0, ...this.#leads.values()); dueMs += BLOCK_MS) {
        const frame = Buffer.alloc(SILENT_FRAME.length, 0xf0 + number);
        frame.writeInt32BE(dueMs, 100);
        const aheadMs = this.timed ? dueMs - clock.ms : undefined;
        for (const hear of this.soundListeners) hear(this.silent ? SILENT_FRAME : frame, aheadMs);
      }
      clock.at(clock.ms + BLOCK_MS, run);
    };
    run();
  }

  listen(listener, leadMs = 0) {
    const stop = super.listen(listener);
    this.#leads.set(listener, leadMs);
    return () => void (this.#leads.delete(listener) && stop());
  }
}

function listen({ latencyMs = 0, startsAtMs = 0, mayPause = true, delayMs = undefined as number | undefined } = {}) {
  const clock = new HandClock();
  const feed = new TimedFeed(clock);
  const picture = { lagMs: latencyMs };
  const source = new AvSync(() => picture.lagMs, clock);
  source.follow(feed);
  const [client, server] = [new AbortController(), new AbortController()];
  const heard: { room: number; lateMs: number; atMs: number }[] = [];
  const link = { stalledUntilMs: 0, frames: 0 };
  let freeAtMs = startsAtMs;
  const arrivalMs = () => Math.max(clock.ms, link.stalledUntilMs) + latencyMs;
  const sink = {
    queuedBytes: 0,
    signal: client.signal,
    delayMs: delayMs === undefined ? undefined : () => delayMs,
    mark: (onReceipt: () => void) => void clock.at(arrivalMs() + latencyMs, onReceipt),
    write(frame: Uint8Array) {
      const atMs = Math.max(freeAtMs, arrivalMs() + (delayMs ?? OUTPUT_MS));
      freeAtMs = atMs + BLOCK_MS;
      link.frames++;
      if (isSilent(frame)) return;
      heard.push({ room: frame[0] - 0xf0, atMs, lateMs: atMs - picture.lagMs - Buffer.from(frame).readInt32BE(100) });
    },
  };
  const ending = streamSound(source, sink, { clock, mayPause, signal: server.signal });
  /** The next second is heard with no gap or cut, so long after its picture. */
  const assertLate = async (wantedMs: number, toleranceMs = 32) => {
    heard.length = 0;
    await clock.advance(1000);
    assert.ok(heard.length >= 41, `${heard.length} frames`);
    assert.equal(new Set(heard.map(({ lateMs }) => lateMs)).size, 1);
    assert.ok(Math.abs(heard[0].lateMs - wantedMs) <= toleranceMs, `${heard[0].lateMs} ms late, not ${wantedMs}`);
  };
  return { clock, feed, source, picture, link, sink, heard, client, server, ending, assertLate };
}

test('sound is heard with its picture, however far away the player is and however long it takes to start', async () => {
  for (const options of [{}, { latencyMs: 150 }, { startsAtMs: 800 }, { latencyMs: 40, delayMs: 500 }]) {
    const { clock, assertLate } = listen(options);
    await clock.advance(2500);
    await assertLate(0);
  }
});

test('a stall of any length leaves the sound in step', async () => {
  const { clock, link, assertLate } = listen({ latencyMs: 40 });
  await clock.advance(2500);
  for (const stallMs of [100, 200, 450, 1000, 3000, 30_000]) {
    link.stalledUntilMs = clock.ms + stallMs;
    await clock.advance(stallMs + 2000);
    await assertLate(0);
  }
});

test('a link that often holds the sound up is soon heard without a gap', async () => {
  const { clock, link, heard } = listen({ latencyMs: 40 });
  for (let round = 0; round < 12; round++) {
    if (round === 7) heard.length = 0;
    link.stalledUntilMs = clock.ms + 400;
    await clock.advance(2500);
  }
  assert.ok(heard.length >= (5 * 2500) / BLOCK_MS - 1, `${heard.length} frames`);
  assert.ok(heard.every(({ lateMs }) => Math.abs(lateMs) <= 32));
});

test('a stall of the server leaves the sound in step', async () => {
  const { clock, assertLate } = listen();
  await clock.advance(2500);
  for (const stallMs of [100, 230, 300, 450, 2000]) {
    clock.ms += stallMs;
    await clock.advance(200);
    await assertLate(0, 45);
  }
});

test('a player that started very late comes into step at the next silence', async () => {
  const { clock, feed, assertLate } = listen({ startsAtMs: 2000 });
  await clock.advance(2500);
  await assertLate(600, 100);
  feed.silent = true;
  await clock.advance(1500);
  feed.silent = false;
  await clock.advance(500);
  await assertLate(0);
});

test('a stream that may be recorded keeps its silences', async () => {
  const { clock, feed, link } = listen({ mayPause: false });
  feed.silent = true;
  await clock.advance(4800);
  assert.ok(link.frames >= 4800 / BLOCK_MS, `${link.frames} frames`);
});

test('the sound follows the offset and a lasting lag, but not a brief one', async () => {
  const { clock, source, picture, heard, assertLate } = listen();
  await clock.advance(6000);
  for (const [direction, steps, offsetMs] of [
    [1, 3, 150],
    [-1, 99, -600],
    [1, 12, 0],
  ] as const) {
    for (let step = 0; step < steps; step++) source.move(direction);
    await clock.advance(1000);
    await assertLate(offsetMs);
  }
  picture.lagMs = 400;
  await assertLate(heard[0].lateMs - 400, 0);
  await clock.advance(3000);
  await assertLate(0);
});

test('the sound follows the viewer through the lobby to another room', async () => {
  const { clock, feed, source, heard, assertLate } = listen();
  await clock.advance(2500);
  source.follow(undefined);
  heard.length = 0;
  await clock.advance(3000);
  assert.deepEqual([heard, feed.soundListeners.size], [[], 0]);
  source.follow(new TimedFeed(clock, 2));
  await clock.advance(500);
  await assertLate(0);
  assert.equal(heard[0].room, 2);
});

test("an older origin's frames, which carry no time, are played as they come", async () => {
  const { clock, feed, heard } = listen();
  feed.timed = false;
  await clock.advance(3000);
  assert.ok(heard.length > 45, `${heard.length} frames`);
});

test('a listener who takes nothing for a minute is dropped', async () => {
  for (const delayMs of [undefined, 0]) {
    const { clock, feed, link, ending } = listen({ delayMs });
    await clock.advance(2500);
    const before = link.frames;
    link.stalledUntilMs = Infinity;
    await clock.advance(59_000);
    assert.equal(feed.soundListeners.size, 1);
    assert.ok(link.frames - before < 1600 / BLOCK_MS, 'no more than a second and a half is on its way');
    await clock.advance(3000);
    assert.deepEqual([await ending, feed.soundListeners.size], ['stalled', 0]);
  }
});

test('a stream ends with its client, its visit or the server', async () => {
  const endings = [
    ['gone', ({ client }) => client.abort()],
    ['ended', ({ server }) => server.abort()],
    ['ended', ({ source }) => source.close()],
  ] as const;
  for (const [wanted, end] of endings) {
    const stream = listen();
    await stream.clock.advance(100);
    end(stream);
    await stream.clock.advance(100);
    assert.deepEqual([await stream.ending, stream.feed.soundListeners.size], [wanted, 0]);
  }
  const { feed, sink, server } = listen();
  server.abort();
  feed.close();
  assert.equal(await streamSound(roomSound(feed), sink), 'ended');
});
