import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { test } from 'node:test';
import { countingClip, generated, makeClip, scratchFolder } from '../../support/clips.ts';
import { until } from '../../support/wait.ts';
import { frames, near, painted, range, rig } from '../rig.ts';

test('one decoder gives every frame on time, however many watch', async (t) => {
  const room = await rig(t, { sources: [await countingClip({ seconds: 20 })] });
  for (let viewer = 0; viewer < 50; viewer++) room.feed.watch();
  await room.plays(range(1, 60));
  assert.deepEqual(room.seen, range(0, 60));
  assert.equal(room.started().length, 1);
});

test('a film larger than the buffer loops with no gap, its next decoder started ahead', async (t) => {
  const room = await rig(t, { sources: [await countingClip()], bufferBytes: frames(30) });
  await room.plays(range(1, 98));
  assert.equal(room.started().length, 2);
  await room.plays([99, ...range(0, 20)]);
  near(room.status().position, 0.8);
  assert.deepEqual(room.seen, [...range(0, 99), ...range(0, 20)]);
  assert.equal(room.started().length, 2);
});

test('a film that fits the buffer is decoded once', async (t) => {
  const room = await rig(t, { sources: [await countingClip({ seconds: 1 })] });
  await room.plays([...range(1, 24), ...range(0, 24), ...range(0, 24)]);
  assert.equal(room.started().length, 1);
});

test('frame memory is used again, and stays within the budget', async (t) => {
  const memory = new Set<Uint8Array>();
  const room = await rig(t, { sources: [painted('count', 8, memory)], bufferBytes: 40 * 36 });
  await room.rolling();
  for (let step = 0; step < 600; step++) await room.clock.advance(40);
  await room.shows(0);
  assert.ok(memory.size <= 42, `${memory.size} frames`);
});

test('the clock does not drift over a thousand loops', async (t) => {
  const room = await rig(t, { sources: [painted('short', 1.0007)], watched: false });
  await room.clock.advance(1000 * 1000.7 + 300);
  near(room.status().position, 0.3, 1e-6);
});

test('an idle room keeps time with no decoder, and a first viewer gets a picture before the present one', async (t) => {
  // A path would be checked for changes at each pass, and this clock does not wait for the disk.
  const room = await rig(t, { sources: [readFileSync(await countingClip({ seconds: 20 }))], watched: false });
  await until(() => room.started().length === 1 && room.alive().length === 0, 'the poster');
  await room.clock.advance(70_000);
  assert.equal(room.started().length, 1);
  assert.ok(room.clock.fired <= 6, `${room.clock.fired} timers`);

  const unwatch = room.feed.watch();
  await room.clock.advance(200);
  assert.ok(room.feed.frame);
  await room.catchesUp();
  near(room.status().position, (room.clock.ms / 1000) % 20);
  unwatch();
  await until(() => room.alive().length === 0);
  assert.equal(room.feed.frame, undefined);
});

for (const signal of ['SIGKILL', 'SIGSTOP']) {
  test(`after ${signal} a new decoder takes up at the same frame`, async (t) => {
    let restarts = 0;
    const sources = [await countingClip({ seconds: 20 })];
    const room = await rig(t, { sources, bufferBytes: frames(12), onDecoderRestart: () => restarts++ });
    await room.plays(range(1, 10));
    process.kill(room.alive()[0].child.pid as number, signal);
    await room.plays(range(11, 60));
    assert.deepEqual(room.seen, range(0, 60));
    assert.equal(restarts, 1);
    assert.equal(room.alive().length, 1);
  });
}

test('a decoder that falls far behind is replaced at the playhead, and the clock does not slip', async (t) => {
  const room = await rig(t, { sources: [await countingClip({ seconds: 20 })], bufferBytes: frames(12) });
  await room.plays([1, 2]);
  room.clock.ms += 10_000;
  await room.catchesUp();
  near(room.status().position, (room.clock.ms / 1000) % 20);
  assert.match(room.log.join(), /fell behind/);
});

test('closing reaps every decoder', async (t) => {
  const room = await rig(t, { sources: [await countingClip({ seconds: 20, sound: true })] });
  room.feed.listen(() => {});
  await room.plays([1, 2]);
  assert.equal(room.alive().length, 3);
  await room.screening.close();
  assert.deepEqual(room.alive(), []);
  assert.equal(room.clock.timers.size, 0);
});

test('a still picture stays for its time', async (t) => {
  const still = await makeClip('still.png', [...generated('color=white:s=160x90'), '-frames:v', '1']);
  const room = await rig(t, { sources: [still, painted('after', 4)], film: { stillSeconds: 20 } as never });
  await room.shows(4095);
  await room.rolling();
  await room.clock.advance(19_900);
  assert.equal(room.status().title, 'still');
  await room.clock.advance(300);
  await room.shows(5);
});

test('a truncated film plays as far as it goes', async (t) => {
  const whole = await readFile(await countingClip({ seconds: 20, name: 'whole.mkv' }));
  const cut = join(scratchFolder(), 'cut.mkv');
  await writeFile(cut, whole.subarray(0, whole.length / 8));
  const room = await rig(t, { sources: [cut, painted('after', 4)] });
  await room.rolling();
  const duration = await until(() => (room.status().duration ?? 20) < 4 && room.status().duration);
  await room.clock.advance(1000 * duration + 200);
  assert.equal(room.status().title, 'after');
  assert.ok(room.seen.includes(Math.round(duration * 25) - 1));
});

test('the clock waits for a stream that stalls, and such a stream cannot be sought', async (t) => {
  const bytes = await readFile(await countingClip({ seconds: 20, name: 'stream.ts' }));
  const stream = new PassThrough();
  stream.write(bytes.subarray(0, bytes.length / 4));
  const room = await rig(t, { sources: [stream] });
  await room.plays(range(1, 5));
  await room.clock.advance(15_000);
  assert.ok(room.status().position < 6);
  assert.throws(() => room.seek('1'), /live stream/);
  assert.throws(() => room.transport.setSpeed(2), /live stream/);
  assert.throws(() => room.screening.fork(), /live stream/);
  stream.write(bytes.subarray(bytes.length / 4));
  await until(async () => {
    await room.clock.advance(40);
    return room.seen.includes(150);
  });
});

test('a pipe plays on with nobody watching, so that a viewer finds it where the clock is', async (t) => {
  const stream = new PassThrough();
  stream.write(await readFile(await countingClip({ seconds: 20, name: 'stream.ts' })));
  const room = await rig(t, { sources: [stream], watched: false });
  await room.plays(range(1, 30));
  room.feed.watch();
  await room.plays(range(31, 35));
  assert.equal(room.started().length, 1);
});
