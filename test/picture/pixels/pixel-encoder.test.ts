import assert from 'node:assert/strict';
import { type TestContext, test } from 'node:test';
import type { Frame } from '../../../src/media/frame.ts';
import { createEncoder, FINEST_LAMBDA, InputFrame } from '../../../src/picture/encoder.ts';
import { FrameImages } from '../../../src/picture/pixels/frame-images.ts';
import { IMAGE_FORMATS } from '../../../src/picture/pixels/image-files.ts';
import type { PixelSet } from '../../../src/terminal/drawing-modes.ts';
import { fidelity, frameOf, scenery } from '../../support/frames.ts';
import { decodeImage, inlineImages, kittyState } from '../../support/images.ts';

const SIZE = { width: 320, height: 180 };
const FRAME_MS = 40;
const GOOD = 42;
const FOOTAGE = Array.from({ length: 5 }, (_, i) => scenery(SIZE.width, SIZE.height, i / 5, 30));

/** Plays frames to an encoder on a clock of its own, on which encoding takes no time. */
function projector(t: TestContext, glyphs: PixelSet, bytesPerSecond = Infinity) {
  const encoder = createEncoder({ cols: 80, rows: 23, height: 46 }, { colors: 'truecolor', glyphs }, bytesPerSecond);
  const input = new InputFrame(SIZE);
  t.after(() => input.free());
  const requests = t.mock.method(FrameImages.prototype, 'file');
  let stamp = 0;

  /** Returns the output of each turn that had any. */
  async function play(turns: number, frameAt: (turn: number) => Frame, lambda = GOOD): Promise<string[]> {
    const sent: string[] = [];
    for (let turn = 0; turn < turns; turn++) {
      input.load(frameAt(turn));
      encoder.paint(input, lambda, ++stamp, false, { now: stamp * FRAME_MS, frameMs: FRAME_MS });
      sent.push(Buffer.from(encoder.emit({ from: stamp, flush: true })).toString('latin1'));
      for (let seen = -1; seen < requests.mock.callCount(); await new Promise(setImmediate)) {
        seen = requests.mock.callCount();
        await requests.mock.calls.at(-1)?.result;
      }
    }
    return sent.filter(Boolean);
  }
  return { encoder, play };
}

function pictureIn(output: string): Promise<Frame> {
  return decodeImage(inlineImages(output).at(-1)?.file ?? [...kittyState(output).files.values()][0]);
}

for (const glyphs of ['iterm-pixels', 'kitty-pixels'] as const) {
  test(`${glyphs}: a still picture ends at its finest, and then costs nothing, noise and all`, async (t) => {
    const { encoder, play } = projector(t, glyphs);
    const [still, noisy] = [0, 1.5].map((grain) => scenery(SIZE.width, SIZE.height, 1, grain));
    const sent = await play(20, () => still, FINEST_LAMBDA);
    assert.equal(sent.length, 2);
    assert.ok(fidelity((await pictureIn(sent[1])).rgb, [...still.rgb]) > 35);
    assert.equal(encoder.busy, false);
    assert.deepEqual(await play(6, (turn) => (turn % 2 ? still : noisy)), []);
    assert.equal(Buffer.from(encoder.emit({ from: 0, flush: true })).toString('latin1'), sent[1], 'for a newcomer');
  });
}

for (const [glyphs, bytesPerSecond] of [
  ['iterm-pixels', 60_000],
  ['iterm-pixels', 4_000],
  ['kitty-pixels', 200_000],
] as const) {
  test(`${glyphs} keeps to ${bytesPerSecond} bytes a second from its first image`, async (t) => {
    const sent = await projector(t, glyphs, bytesPerSecond).play(50, (turn) => FOOTAGE[turn % FOOTAGE.length]);
    const share = sent.join('').length / (2 * bytesPerSecond);
    assert.ok(share > 0.6 && share < 1.2, `it took ${share} of the rate`);
    assert.ok(sent[0].length < bytesPerSecond / 2 && sent.length >= 5);
  });
}

test('a terminal that draws slowly gets fewer images, and not ever smaller ones', async (t) => {
  const { thinBytes } = IMAGE_FORMATS.jpeg;
  const sent = await projector(t, 'iterm-pixels', 4 * thinBytes).play(50, (turn) => FOOTAGE[turn % FOOTAGE.length]);
  assert.ok(sent.length <= 8 && sent.at(-1).length > 0.7 * thinBytes, String(sent.map(({ length }) => length)));
});

test('a small thing that moves on a still picture is sent', async (t) => {
  const { play } = projector(t, 'iterm-pixels');
  const dot = (turn: number) => frameOf(SIZE.width, SIZE.height, (x, y) => [x === turn && y < 3 ? 255 : 0, 0, 0]);
  assert.equal((await play(4, dot)).length, 3);
});

test('renditions of different sizes share one encode', async (t) => {
  const encode = t.mock.method(IMAGE_FORMATS.jpeg, 'encode');
  const input = new InputFrame(SIZE);
  t.after(() => input.free());
  input.load(FOOTAGE[0]);
  for (const rows of [10, 20]) {
    const encoder = createEncoder(
      { cols: 4 * rows, rows, height: 2 * rows },
      { colors: '256', glyphs: 'iterm-pixels' },
    );
    encoder.paint(input, GOOD, 1, false, { now: 0, frameMs: FRAME_MS });
  }
  await FrameImages.of(input).file(IMAGE_FORMATS.png, 20);
  assert.equal(encode.mock.callCount(), 1);
});
