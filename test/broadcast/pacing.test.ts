import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Rendition } from '../../src/broadcast/rendition/rendition.ts';
import { Deflater, deflater } from '../../src/listeners/shared-deflate.ts';
import { cellsOf } from '../support/cells.ts';
import { areaAverage, fidelity } from '../support/frames.ts';
import { Simulation } from './simulation.ts';

const MBIT = 125_000;

function assertLive(viewer, seconds, { lagMs, fps, bytesPerSecond = 0 }) {
  const got = viewer.figures(seconds);
  assert.ok(got.lagMs <= lagMs && got.fps >= fps && got.bytesPerSecond >= bytesPerSecond, JSON.stringify(got));
}

for (const [name, link, wanted] of [
  ['1 Mbit/s', { bytesPerSecond: MBIT, roundTripMs: 80 }, { lagMs: 250, fps: 18, bytesPerSecond: 0.7 * MBIT }],
  ['256 kbit/s', { bytesPerSecond: MBIT / 4, roundTripMs: 80 }, { lagMs: 500, fps: 10, bytesPerSecond: MBIT / 6 }],
  ['a long round trip', { roundTripMs: 600 }, { lagMs: 310, fps: 25 }],
]) {
  test(`a viewer behind ${name} stays live, and a fast one beside it misses nothing`, (t) => {
    const simulation = new Simulation(t);
    const [slow, fast] = [simulation.admit(link), simulation.admit()];
    simulation.play(15);
    assertLive(slow, 10, wanted);
    assertLive(fast, 14, { lagMs: 10, fps: 25, bytesPerSecond: 1.5 * MBIT });
  });
}

test('when a link drops the lag is soon back down, and when it recovers so does the picture', async (t) => {
  const simulation = new Simulation(t);
  const [viewer, fast] = [simulation.admit({ roundTripMs: 80 }), simulation.admit()];
  simulation.play(4);
  viewer.bytesPerSecond = MBIT / 2;
  simulation.play(3 + 6);
  assertLive(viewer, 6, { lagMs: 500, fps: 10 });
  viewer.bytesPerSecond = Infinity;
  simulation.play(10);
  assert.deepEqual(cellsOf(await viewer.screen()), cellsOf(await fast.screen()));
});

test('on a slow link the sound comes first, and the picture takes what is left', (t) => {
  const simulation = new Simulation(t);
  const links = [0.26, 0.32, 0.4, 0.6].map((share) => ({ bytesPerSecond: share * MBIT, roundTripMs: 80, sound: true }));
  const viewers = links.map((link) => simulation.admit(link));
  simulation.play(40);
  for (const viewer of viewers) {
    const queuedMs = Math.max(...viewer.sounds.filter(({ at }) => at > 5000).map((sound) => sound.queuedMs));
    assert.ok(queuedMs <= 300, `sound waited ${queuedMs} ms at ${viewer.bytesPerSecond} bytes a second`);
    assertLive(viewer, 35, { lagMs: 350, fps: 8, bytesPerSecond: 0.7 * (viewer.bytesPerSecond - 18_000) });
  }
});

test('slow viewers share renditions', (t) => {
  const simulation = new Simulation(t);
  for (let i = 0; i < 60; i++) simulation.admit({ bytesPerSecond: MBIT * (0.3 + i / 60), roundTripMs: 20 + i });
  simulation.play(5);
  const before = simulation.encodes;
  simulation.play(1);
  const encodes = simulation.encodes - before;
  assert.ok(encodes >= 25 && encodes <= 12 * 25, `${encodes} encodes in a second`);
});

test('a viewer who returns no mark is paced by the socket, and never waits for one', (t) => {
  const simulation = new Simulation(t);
  const fast = simulation.admit({ mute: true });
  const slow = simulation.admit({ marks: 'none', bytesPerSecond: MBIT, bufferBytes: 32_000 });
  simulation.play(12);
  assertLive(fast, 11, { lagMs: 10, fps: 25 });
  assertLive(slow, 6, { lagMs: 600, fps: 10 });
});

test('a viewer who stops reading is sent little, and is given up after a minute', (t) => {
  const simulation = new Simulation(t);
  const viewer = simulation.admit();
  simulation.play(2);
  viewer.bytesPerSecond = 0;
  const before = viewer.bytes;
  simulation.play(58);
  assert.equal(viewer.stalled, false);
  simulation.play(4);
  assert.equal(viewer.stalled, true);
  assert.ok(viewer.bytes - before < 200_000, `${viewer.bytes - before} bytes`);
});

test('forged receipts change nothing for others', (t) => {
  const simulation = new Simulation(t);
  const [forger, honest] = [simulation.admit({ bytesPerSecond: MBIT / 10, bufferBytes: 64_000 }), simulation.admit()];
  for (let frame = 0; frame < 100; frame++) {
    simulation.show();
    for (let i = 0; i < 50; i++) forger.subscription.receipt();
  }
  assertLive(honest, 3, { lagMs: 10, fps: 25 });
  assert.ok(forger.queuedBytes < 50_000, `${forger.queuedBytes} bytes queued`);
});

test('a bandwidth cap lowers everyone alike, and turns newcomers away last', (t) => {
  const simulation = new Simulation(t, { maxBytesPerSecond: 8 * MBIT });
  const crowd = Array.from({ length: 10 }, () => simulation.admit());
  simulation.play(6);
  const rates = crowd.map((viewer) => viewer.figures(4).bytesPerSecond);
  assert.ok(Math.max(...rates) <= 0.8 * MBIT && Math.min(...rates) > 0.55 * MBIT, `${rates}`);
  assertLive(crowd[0], 4, { lagMs: 10, fps: 20 });
  assert.equal(simulation.broadcaster.saturated, false);
  while (simulation.viewers.length < 90) simulation.admit();
  assert.equal(simulation.broadcaster.saturated, true);
});

test('past capacity, everyone loses the same frames and some quality', (t) => {
  const simulation = new Simulation(t);
  const alone = simulation.admit();
  simulation.play(2);
  const bytesPerFrame = (viewer, seconds) => viewer.figures(seconds).bytesPerSecond / viewer.figures(seconds).fps;
  const atEase = bytesPerFrame(alone, 1);
  const crowd = Array.from({ length: 12 }, () => simulation.admit({ writeMs: 5 }));
  simulation.play(12);
  const rates = crowd.map((viewer) => viewer.figures(4).fps);
  assert.ok(Math.max(...rates) < 16 && Math.min(...rates) >= Math.max(...rates) - 0.5, `${rates}`);
  assert.ok(bytesPerFrame(crowd[0], 4) < atEase, `${bytesPerFrame(crowd[0], 4)} against ${atEase}`);
});

test('a crowd of slow viewers cannot swamp the process with receipts', (t) => {
  const simulation = new Simulation(t);
  const crowd = Array.from({ length: 700 }, () => simulation.admit({ cols: 16, rows: 5, bytesPerSecond: MBIT / 10 }));
  const marks = () => crowd.reduce((sum, viewer) => sum + viewer.marks, 0);
  simulation.play(2);
  const before = marks();
  simulation.play(1);
  assert.ok(marks() - before < 7_000, `${marks() - before} marks in a second`);
  assertLive(crowd.at(-1), 1, { lagMs: 1_500, fps: 3 });
});

/** Lifts the deflater's budget, which is real time, and which a simulation would use up. */
function deflateFreely(t) {
  const unhurried = new Deflater(() => 0);
  t.mock.method(deflater, 'blocks', (chunk) => unhurried.blocks(chunk));
}

test('a slow link that compresses is filled by its bytes on the wire, and so keeps every frame', (t) => {
  deflateFreely(t);
  const simulation = new Simulation(t);
  const link = { bytesPerSecond: MBIT / 4, roundTripMs: 80, framingBytes: 50 };
  const [plain, compressed] = [simulation.admit(link), simulation.admit({ ...link, compressed: true })];
  simulation.play(15);
  assertLive(compressed, 10, { lagMs: 300, fps: 24, bytesPerSecond: MBIT / 6 });
  assert.ok(plain.figures(10).fps < 15);
});

test("the bandwidth cap, the meter and a viewer's stats all count bytes on the wire", (t) => {
  deflateFreely(t);
  const simulation = new Simulation(t, { maxBytesPerSecond: MBIT / 2 });
  const viewer = simulation.admit({ compressed: true, framingBytes: 50 });
  simulation.play(6);
  const { bytesPerSecond } = viewer.figures(4);
  const assertNear = (counted, real) => assert.ok(Math.abs(counted / real - 1) < 0.1, `${counted} for ${real}`);
  assert.ok(bytesPerSecond > 0.35 * MBIT && bytesPerSecond <= MBIT / 2, `${bytesPerSecond}`);
  assertNear(simulation.meteredBytes, viewer.bytes);
  assertNear(simulation.broadcaster.bytesPerSecond, bytesPerSecond);
  assertNear(viewer.subscription.stats().bytesPerSecond, bytesPerSecond);
});

test('a picture for a link that compresses is as good, and deflates better, even if the link changes', async (t) => {
  deflateFreely(t);
  const simulation = new Simulation(t);
  const [plain, compressed, changing] = [false, true, false].map((on) => simulation.admit({ compressed: on }));
  simulation.play(1);
  changing.compressed = true;
  let [plainBytes, compressedBytes] = [0, 0];
  for (let frame = 0; frame < 40; frame++) {
    simulation.show();
    plainBytes += deflater.size(plain.lastChunks[0]);
    compressedBytes += deflater.size(compressed.lastChunks[0]);
  }
  assert.ok(compressedBytes < 0.95 * plainBytes, `${compressedBytes} against ${plainBytes}`);
  const wanted = areaAverage(simulation.feed.frame, 80, 45);
  const dbOf = async (viewer) => fidelity((await viewer.screen()).pixels({ height: 45 }), wanted);
  assert.ok((await dbOf(compressed)) > (await dbOf(plain)) - 0.5);
  assert.deepEqual(cellsOf(await changing.screen()), cellsOf(await compressed.screen()));
});

for (const [name, crowd, paintMs] of [
  ['many costly renditions with many viewers', (i) => ({ cols: 20 + (i % 20), rows: 20 }), 4],
  ['one very costly rendition', () => ({ cols: 30, rows: 9 }), 60],
  ['a costly rendition whose frames are slow to write', () => ({ cols: 30, rows: 9, writeMs: 0.25 }), 10],
]) {
  test(`a viewer of half blocks loses no frame and no quality to ${name}`, (t) => {
    const alone = new Simulation(t);
    const undisturbed = alone.admit();
    const simulation = new Simulation(t);
    const costly = Array.from({ length: 200 }, (_, i) => simulation.admit({ ...crowd(i), glyphs: 'quadrant' }));
    const half = simulation.admit();
    alone.play(5);
    const { paint } = Rendition.prototype;
    t.mock.method(Rendition.prototype, 'paint', function (turn) {
      simulation.now += this.spec.glyphs === 'half' ? 0.3 : paintMs;
      return paint.call(this, turn);
    });
    simulation.play(5);
    assertLive(half, 2, { lagMs: 80, fps: 24.5, bytesPerSecond: 0.95 * undisturbed.figures(2).bytesPerSecond });
    for (const viewer of costly) assertLive(viewer, 2, { lagMs: 80, fps: 3 });
  });
}
