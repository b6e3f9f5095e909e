import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { snapRate } from '../../src/broadcast/rendition/rate-control.ts';
import { fit } from '../../src/picture/shape.ts';
import { COLOR_MODES } from '../../src/terminal/drawing-modes.ts';
import { cellsOf } from '../support/cells.ts';
import { areaAverage, fidelity, frameOf, scenery } from '../support/frames.ts';
import { Simulation } from './simulation.ts';

const upTo = (max) => fc.integer({ min: 1, max });
const caption = (col, row, text) => ({ col, row, cols: text.length, bytes: Buffer.from(text) });

test('viewers of one size cost one encode a frame, and are sent the same memory', (t) => {
  const simulation = new Simulation(t);
  const crowd = Array.from({ length: 20 }, () => simulation.admit());
  simulation.play(2);
  assert.equal(simulation.encodes, 50);
  assert.equal(new Set(crowd.map(({ lastChunks }) => lastChunks[0])).size, 1);
});

test('whatever a viewer skips, and whenever they join, their screen ends up as a steady viewer has it', (t) => {
  const views = fc.record({
    cols: upTo(60),
    rows: upTo(20),
    footRows: fc.nat(1),
    colors: fc.constantFrom(...COLOR_MODES),
    glyphs: fc.constantFrom('half', 'quadrant', 'spaces', 'ascii'),
  });
  const property = async (view, joinsAfter, skips) => {
    const simulation = new Simulation(t);
    const steady = simulation.admit({ ...view, marks: 'none' });
    for (let i = 0; i < joinsAfter; i++) simulation.show();
    const fitful = simulation.admit({ ...view, marks: 'none' });
    for (const skip of [...skips, false]) {
      fitful.queuedBytes = skip ? 1e6 : 0;
      simulation.show();
    }
    simulation.broadcaster.close();
    const screen = await fitful.screen();
    assert.deepEqual(cellsOf(screen), cellsOf(await steady.screen()));
    assert.equal(screen.terminal.buffer.active.baseY, 0, 'it scrolled');
  };
  const skipping = fc.array(fc.boolean(), { maxLength: 15 });
  return fc.assert(fc.asyncProperty(views, fc.nat(5), skipping, property), { seed: 7, numRuns: 60 });
});

test('the picture is centred on black, and refitted when the screen or the film changes shape', async (t) => {
  const simulation = new Simulation(t);
  const white = (width, height) => frameOf(width, height, () => [255, 255, 255]);
  const viewer = simulation.admit({ cols: 60, rows: 9 });
  simulation.show(white(160, 90));
  assert.deepEqual(viewer.picture, { col: 14, row: 0, cols: 32, rows: 9 });
  const screen = await viewer.screen();
  const levels = [13, 14, 45, 46].map((x) => screen.pixel(x, 9)[0]);
  assert.deepEqual(levels, [0, 255, 255, 0]);

  simulation.show(white(90, 90));
  assert.deepEqual(viewer.picture, { col: 21, row: 0, cols: 18, rows: 9 });
  viewer.subscription.setView({ ...viewer.view, screen: { cols: 10, rows: 9 } });
  simulation.show(white(90, 90));
  assert.deepEqual(viewer.picture, { col: 0, row: 2, cols: 10, rows: 5 });
});

test('captions stay in front of a moving picture, and leave no trace', async (t) => {
  const simulation = new Simulation(t);
  const [plain, reader] = [0, 1].map(() => simulation.admit({ cols: 60, rows: 12 }));
  simulation.play(0.2);
  reader.subscription.setCaptions([caption(2, 3, 'from the margin onto the picture'), caption(20, 11, 'second')]);
  simulation.play(0.4);
  const lines = (await reader.screen()).lines();
  assert.equal(lines[3].slice(2, 34), 'from the margin onto the picture');
  assert.equal(lines[11].slice(20, 26), 'second');
  reader.subscription.setCaptions([]);
  simulation.show();
  assert.deepEqual(cellsOf(await reader.screen()), cellsOf(await plain.screen()));
});

test('a still picture sharpens to 44 dB, and then costs nothing', async (t) => {
  const simulation = new Simulation(t);
  const viewer = simulation.admit();
  const still = scenery(160, 90, 1, 30);
  simulation.play(1);
  simulation.play(3, still);
  const db = fidelity((await viewer.screen()).pixels({ height: 45 }), areaAverage(still, 80, 45));
  assert.ok(db >= 44, `${db} dB`);
  const before = viewer.bytes;
  simulation.play(5, still);
  assert.equal(viewer.bytes, before);
});

test('many sizes share a few renditions, each at least 85% as wide as would fit', (t) => {
  const simulation = new Simulation(t);
  const sizes = Array.from({ length: 120 }, (_, i) => ({ cols: 60 + i, rows: 18 + ((7 * i) % 40), footRows: 1 }));
  const crowd = sizes.map((size) => simulation.admit(size));
  simulation.show();
  assert.ok(simulation.encodes <= sizes.length / 5, `${simulation.encodes} encodes`);
  for (const { picture, view } of crowd) {
    const widest = fit(simulation.feed.frame, view.screen, 'half').cols;
    assert.ok(picture.cols >= 0.85 * widest && picture.cols <= widest, `${picture.cols} of ${widest}`);
  }
});

test('a snapped rate is a step of the ladder, less than a step below the rate', () => {
  const property = (rate) => {
    const snapped = snapRate(rate);
    assert.ok(snapped <= rate + 1 && snapped > rate / 1.2, `${snapped}`);
    assert.equal(snapRate(snapped), snapped);
  };
  fc.assert(fc.property(fc.integer({ min: 2_000, max: 1e9 }), property), { seed: 1 });
  assert.equal(snapRate(Infinity), Infinity);
});

test('the feed is let go when the last viewer leaves', (t) => {
  const simulation = new Simulation(t);
  const [first, second] = [simulation.admit(), simulation.admit()];
  first.subscription.leave();
  assert.equal(simulation.feed.watchers, 1);
  second.subscription.leave();
  assert.equal(simulation.feed.watchers + simulation.feed.listenerCount('frame'), 0);
});

test('a link that throws ends its own subscription and no other', (t) => {
  const simulation = new Simulation(t);
  const [broken, sound] = [simulation.admit(), simulation.admit()];
  broken.write = () => assert.fail('broken pipe');
  simulation.play(1);
  assert.equal(broken.fault.message, 'broken pipe');
  assert.equal(sound.figures(1).fps, 25);
});

test('what a link has yet to send is never written over', (t) => {
  const simulation = new Simulation(t);
  const [, slow] = [simulation.admit(), simulation.admit()];
  simulation.play(1);
  const kept = [];
  slow.write = (...chunks) => {
    kept.push(...chunks.map((chunk) => ({ chunk, copy: Buffer.from(chunk) })));
    slow.queuedBytes = 1;
  };
  simulation.play(0.2);
  assert.ok(kept.length > 1);
  for (const { chunk, copy } of kept) assert.ok(copy.equals(chunk), 'a queued chunk changed');
});
