import assert from 'node:assert/strict';
import { type TestContext, test } from 'node:test';
import type { Frame } from '../../../src/media/frame.ts';
import { H264Decoder } from '../../../src/relay/h264/decoder.ts';
import type { H264Packet } from '../../../src/relay/h264/encoder.ts';
import { checkEncoder, H264Encoder } from '../../../src/relay/h264/encoder.ts';
import { ffmpeg, frameNumber, generated } from '../../support/clips.ts';
import { until } from '../../support/wait.ts';
import { numberedFrame, recordedLog } from '../origin-and-edge.ts';

/** An encoder joined to a decoder. */
function roundTrip(t: TestContext) {
  const { log, logged } = recordedLog();
  const encoders: number[] = [];
  const state = { packets: [] as H264Packet[], frame: undefined as Frame | undefined, failures: [] as string[] };
  let decoder: H264Decoder | undefined;
  const start: typeof ffmpeg.start = (...call) => {
    const child = ffmpeg.start(...call);
    encoders.push(child.pid as number);
    return child;
  };
  const encoder = new H264Encoder({ ...ffmpeg, start }, log, (packet) => {
    state.packets.push(packet);
    if (packet.format && packet.format.config !== decoder?.format.config) {
      decoder?.close();
      decoder = new H264Decoder(ffmpeg, packet.format, {
        onFrame: (frame) => Object.assign(state, { frame }),
        onFailure: (cause) => state.failures.push(cause),
      });
    }
    decoder?.write(packet);
  });
  t.after(() => {
    encoder.close();
    decoder?.close();
  });
  const shows = (number: number) => until(() => state.frame && frameNumber(state.frame) === number && state.frame);
  return { encoder, encoders, state, shows, logged };
}

/** Of the 4x4 averages, which is what a 160x48 terminal shows of 640x360. */
function terminalDb(a: Frame, b: Frame): number {
  const errors = new Float64Array(3 * 160 * 90);
  for (let at = 0; at < a.rgb.length; at++) {
    const [x, y] = [Math.floor(at / 3) % 640, Math.floor(at / 1920)];
    errors[3 * (160 * (y >> 2) + (x >> 2)) + (at % 3)] += (a.rgb[at] - b.rgb[at]) / 16;
  }
  return 10 * Math.log10((255 ** 2 * errors.length) / errors.reduce((sum, error) => sum + error ** 2, 0));
}

test('a lone frame comes through, far finer than a terminal shows it', async (t) => {
  await checkEncoder(ffmpeg);
  const args = [...generated('mandelbrot=s=640x360'), '-frames:v', '1', '-pix_fmt', 'rgb24', '-f', 'rawvideo', '-'];
  const frame = { width: 640, height: 360, rgb: (await ffmpeg.run(args, { timeoutMs: 60_000 })).stdout };
  const { encoder, state } = roundTrip(t);
  encoder.show(frame);
  await until(
    () => state.frame && terminalDb(frame, state.frame) > 48,
    () => `48 dB, not ${state.frame && terminalDb(frame, state.frame)} ${state.failures}`,
  );
});

test('the last of a burst comes through, as does a change to an odd size', async (t) => {
  const { encoder, shows, state } = roundTrip(t);
  for (let number = 1; number <= 30; number++) encoder.show(numberedFrame(number));
  await shows(30);
  assert.ok(state.packets.length < 15);
  encoder.show(numberedFrame(31, 203, 359));
  const { width, height } = await shows(31);
  assert.deepEqual([width, height], [203, 359]);
  encoder.show({ width: 1, height: 1, rgb: Uint8Array.of(9, 9, 9) });
  await until(() => state.frame?.width === 1);
});

test('a picture whose first bytes spell "ID3" is not taken for a tag', async (t) => {
  const { encoder, state } = roundTrip(t);
  encoder.show({ width: 64, height: 36, rgb: Buffer.alloc(3 * 64 * 36, 'ID3') });
  await until(() => state.frame);
});

test('snow at 120 frames a second is held under 4 Mbit/s', async (t) => {
  const { encoder, state } = roundTrip(t);
  const frames = Array.from({ length: 30 }, (_, number) => numberedFrame(number));
  const start = performance.now();
  let shown = 0;
  const timer = setInterval(() => encoder.show(frames[shown++ % frames.length]), 8);
  t.after(() => clearInterval(timer));
  await until(() => state.packets.length > 90);
  const bits = 8 * state.packets.reduce((sum, { bytes }) => sum + bytes.length, 0);
  assert.ok(bits < 4000 * (performance.now() - start), `${bits} bits`);
});

test('an encoder that is killed is replaced, and the picture comes again', async (t) => {
  const { encoder, encoders, shows, logged } = roundTrip(t);
  encoder.show(numberedFrame(1));
  await shows(1);
  process.kill(encoders[0], 'SIGKILL');
  encoder.show(numberedFrame(2));
  await logged(/killed by SIGKILL.*restarting the feed's encoder/);
  await shows(2);
});

test('an ffmpeg without libx264 is named', async () => {
  const run = async () => ({
    code: 0,
    reason: '',
    log: '',
    exceeded: undefined,
    stdout: Buffer.from(' V..... mpeg4 '),
  });
  await assert.rejects(checkEncoder({ ...ffmpeg, run }), /has no libx264, which --nats needs/);
});
