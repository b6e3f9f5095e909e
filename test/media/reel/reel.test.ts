import assert from 'node:assert/strict';
import { test } from 'node:test';
import { CANVAS } from '../../../src/media/reel/backdrop-and-logo.ts';
import { BlobSimulation, CYCLE_SECONDS } from '../../../src/media/reel/blob-physics.ts';
import { builtInReel } from '../../../src/media/reel/reel.ts';
import { colourAt } from '../../support/clips.ts';
import { frameAt, framesOf, open, range } from '../viewing.ts';

test('the reel is endless, moves under its name, and shows the same frame however a time is reached', async () => {
  const film = await open(builtInReel());
  assert.equal(film.duration, undefined);
  const frames = await framesOf(film, { from: 86_400 }, 10);
  assert.equal(new Set(frames.map(({ rgb }) => Buffer.from(rgb).toString('base64'))).size, 10);
  for (const frame of frames) assert.ok(colourAt(frame, 42 / 80, 20 / 45).every((value) => value > 170));
  for (const reel of [film, await open(builtInReel())]) assert.deepEqual(await frameAt(reel, 86_400.1), frames[3]);
});

test('blobs stay in view, keep moving, and squash without losing their bulk', () => {
  for (const cycle of range(0, 30).map((number) => new BlobSimulation(number))) {
    let flattest = 1;
    let speeds = 0;
    const times = range(2, CYCLE_SECONDS - 2, 0.2);
    for (const time of times) {
      cycle.reach(time);
      for (const { x, y, speedX, speedY, spokes } of cycle.blobs) {
        const area = spokes.reduce((sum, spoke) => sum + spoke * spoke, 0) / spokes.length;
        assert.ok(
          x > 0 && x < CANVAS.width && y > 0 && y < CANVAS.height,
          `cycle ${cycle.number} at ${time}: ${x},${y}`,
        );
        assert.ok(area > 0.6 && area < 1.25, `cycle ${cycle.number} at ${time}: an area of ${area}`);
        flattest = Math.min(flattest, ...spokes);
        speeds += Math.hypot(speedX, speedY) / cycle.blobs.length;
      }
    }
    assert.ok(flattest < 0.8 && speeds / times.length > 40);
  }
});
