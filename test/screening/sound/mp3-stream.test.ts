import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Readable } from 'node:stream';
import { test } from 'node:test';
import type { TimedFrame } from '../../../src/media/frame.ts';
import { isSilent, MP3_FRAME_BYTES, SILENT_FRAME } from '../../../src/media/sound/mp3-format.ts';
import { BLOCK_MS, SAMPLE_RATE } from '../../../src/media/sound/pcm.ts';
import { colourClip, ffmpeg, flashAndBeepClip, generated, makeClip } from '../../support/clips.ts';
import { until } from '../../support/wait.ts';
import { near, rig } from '../rig.ts';

const clip = await flashAndBeepClip(4);
const PER_MS = SAMPLE_RATE / 1000;

/** The loudest sample of each millisecond of 16-bit stereo. */
function envelope(pcm: Buffer): number[] {
  return Array.from({ length: Math.floor(pcm.length / 4 / PER_MS) }, (_, ms) =>
    Math.max(...Array.from({ length: PER_MS }, (_, at) => Math.abs(pcm.readInt16LE(4 * (ms * PER_MS + at))))),
  );
}

/** The milliseconds at which beeps begin. */
function beeps(levels: number[]): number[] {
  return levels.flatMap((level, ms) =>
    level > 4000 && levels.slice(Math.max(0, ms - 60), ms).every((each) => each <= 4000) ? [ms] : [],
  );
}

async function decodeMp3(mp3: Uint8Array[]) {
  const args = ['-v', 'error', '-f', 'mp3', '-i', 'pipe:0', '-f', 's16le', 'pipe:1'];
  const { stdout, log } = await ffmpeg.run(args, { stdin: Readable.from([Buffer.concat(mp3)]), timeoutMs: 60_000 });
  assert.equal(log, '');
  return envelope(stdout);
}

/** A room whose flashes are noted, and whose clock stands still for as long as a decoder is behind. */
async function soundRoom(t, options = {}) {
  const room = await rig(t, { sources: [clip], ...options });
  const flashes: number[] = [];
  let lit = false;
  room.feed.on('frame', ({ rgb }) => {
    if (rgb[0] > 200 && rgb[1] > 200 && rgb[2] > 200 && !lit) flashes.push(room.clock.ms);
    lit = rgb[1] > 200;
  });
  const soundIsAhead = () =>
    room.started('sound').every(({ child }) => child.stdout.destroyed || child.stdout.isPaused());
  const pictureIsThere = () => {
    const { position, speed } = room.status();
    return speed < 0 || Math.abs((room.feed.frame as TimedFrame)?.time - position) < 0.045 * (1 + speed);
  };
  const pass = async (ms: number) => {
    for (let left = ms; left > 0; left -= 20) {
      await room.clock.advance(20);
      await until(() => soundIsAhead() && pictureIsThere());
      if (room.status().state === 'playing') await room.rolling();
    }
  };
  return { ...room, flashes, pass };
}

/** The same, with samples taken straight from the mixer: one for each millisecond of the clock from 0. */
async function pcmRoom(t, options = {}) {
  const room = await soundRoom(t, options);
  const blocks: Buffer[] = [];
  room.screening.sound({ leadMs: 0, write: (block) => blocks.push(block) });
  return { ...room, levels: () => envelope(Buffer.concat(blocks)) };
}

function assertTogether(heard: number[], seen: number[], toleranceMs: number) {
  assert.ok(seen.length > 0, 'there was no flash to compare with');
  assert.equal(heard.length, seen.length, `beeps at ${heard}, flashes at ${seen}`);
  for (const [index, ms] of heard.entries()) near(ms, seen[index], toleranceMs);
}

test('beeps keep to flashes through a pause, a seek, speeds and the loop', async (t) => {
  const room = await pcmRoom(t);
  await room.pass(1500);
  room.transport.pause();
  await room.pass(700);
  room.transport.play();
  await room.pass(800);
  room.seek('0.6');
  await room.pass(900);
  room.transport.setSpeed(2);
  await room.pass(1500);
  room.transport.setSpeed(1 / 3);
  await room.pass(1800);
  assert.equal(room.flashes.length, 8);
  assertTogether(beeps(room.levels()), room.flashes, 100);
});

test('volume and mute scale the sound, and reverse is silent', async (t) => {
  const room = await pcmRoom(t, { volume: 50 });
  await room.pass(500);
  room.transport.setVolume(200);
  await room.pass(1000);
  room.transport.setMuted(true);
  await room.pass(1000);
  room.transport.setMuted(false);
  room.transport.setSpeed(-1);
  await room.pass(1000);
  const levels = room.levels();
  near(levels[1100], 32_767, 1);
  near(levels[100], 0.5 * 0.8 * Math.SQRT1_2 * 32_767, 200);
  assert.equal(Math.max(...levels.slice(1600)), 0);
});

test('a film with no sound is silence, and the next one is heard from its first sample', async (t) => {
  const room = await pcmRoom(t, { sources: [await colourClip('black', 2), clip] });
  await room.pass(100);
  await until(() => room.transport.settings().programme[1] === 'flash-and-beep');
  await room.pass(2400);
  const levels = room.levels();
  assertTogether(beeps(levels), room.flashes, 5);
  near(levels.filter((level) => level > 4000).length, 200, 2);
});

test('the default track is heard, in step with a picture that starts a little after it', async (t) => {
  const inputs = ['-itsoffset', '0.08', '-i', clip, ...generated('anullsrc=r=48000'), '-t', '4'];
  const tracks = '-map 0:v -map 1:a -map 0:a -c:v copy -c:a flac -disposition:a:0 0 -disposition:a:1 default';
  const room = await pcmRoom(t, { sources: [await makeClip('dubbed.mkv', [...inputs, ...tracks.split(' ')])] });
  await room.pass(2500);
  assertTogether(beeps(room.levels()).slice(-2), room.flashes.slice(-2), 30);
});

test('another track takes over in step, and the next film is heard in its language too', async (t) => {
  const inputs = ['-i', clip, ...generated('anullsrc=r=48000'), '-t', '3', '-map', '0:v', '-map', '1:a', '-map', '0:a'];
  const tags = ['-metadata:s:a:0', 'language=eng', '-metadata:s:a:1', 'language=ger', '-c:v', 'copy', '-c:a', 'flac'];
  const sources = await Promise.all(['a.mkv', 'b.mkv'].map((name) => makeClip(name, [...inputs, ...tags])));
  const room = await pcmRoom(t, { sources, film: { audio: 'en' } });
  await room.pass(1400);
  room.transport.setAudio('de');
  await room.pass(3000);
  assertTogether(beeps(room.levels()), room.flashes.slice(2), 30);
});

test("a live stream's sound is placed by its timestamps, or played as it comes if they are its own", async (t) => {
  const source = await flashAndBeepClip(12);
  const joinedAt = async (seconds: number, stamp: number) => {
    const output = `-c:v libx264 -preset ultrafast -c:a aac -output_ts_offset ${stamp}`.split(' ');
    return readFileSync(await makeClip('live.ts', ['-ss', `${seconds}`, '-i', source, ...output]));
  };
  const [picture, earlier, rebased] = await Promise.all([joinedAt(1.6, 101.6), joinedAt(1, 101), joinedAt(1, 1)]);
  let stream = picture;
  const server = createServer((_, response) => response.write(stream));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.after(() => server.close().closeAllConnections());
  const room = await soundRoom(t, { sources: [`http://127.0.0.1:${(server.address() as AddressInfo).port}/live.ts`] });
  await room.rolling();
  const hear = async (bytes: typeof stream) => {
    stream = bytes;
    const [blocks, fromMs]: [Buffer[], number] = [[], room.clock.ms];
    const stop = room.screening.sound({ leadMs: 0, write: (block) => blocks.push(block) });
    await room.pass(1700);
    stop();
    return beeps(envelope(Buffer.concat(blocks))).map((ms) => fromMs + ms);
  };
  assertTogether(await hear(earlier), room.flashes, 30);
  assert.equal((await hear(rebased)).length, 2);
});

test('the sound comes back in step after its decoder is killed', async (t) => {
  const room = await pcmRoom(t, { sources: [await flashAndBeepClip(30)] });
  await room.pass(500);
  process.kill(room.alive('sound')[0].child.pid as number, 'SIGKILL');
  await until(() => room.alive('sound').length === 0);
  await room.pass(7000);
  assert.equal(room.started('sound').length, 2);
  near(beeps(room.levels()).at(-1) as number, room.flashes.at(-1) as number, 30);
});

test('after a stall of the process, the same decoder goes on in step', async (t) => {
  const room = await pcmRoom(t, { sources: [await flashAndBeepClip(7)] });
  await room.pass(500);
  // A late frame would wait for this clock, which stands still meanwhile. So the whole picture is decoded first.
  await until(() => room.alive('picture').length === 0, 'the picture to be decoded');
  room.clock.ms += 1000;
  await room.pass(1000);
  assert.equal(room.started('sound').length, 1);
  // The second that was missed is left out of the stream.
  near(beeps(room.levels()).at(-1) as number, (room.flashes.at(-1) as number) - 1000, 50);
});

test('one MP3 stream serves all listeners, leaves with its picture, and can be joined anywhere', async (t) => {
  const room = await soundRoom(t);
  await room.rolling();
  assert.deepEqual(room.started().length, 1);
  const [first, second]: Uint8Array[][] = [[], []];
  const stops = [first, second].map((chunks) => room.feed.listen((mp3) => chunks.push(mp3)));
  const frames = () => Buffer.concat(first).length / MP3_FRAME_BYTES;
  await room.pass(500);
  room.transport.pause();
  await room.pass(300);
  room.transport.play();
  await room.pass(1900);

  // The encoder holds back no more than its lead: the stream keeps up with the clock.
  await until(
    () => frames() * BLOCK_MS >= room.clock.ms - 100,
    () => `${frames()} frames`,
  );
  const heldBackMs = room.clock.ms - frames() * BLOCK_MS;
  const leaving = beeps(await decodeMp3(first)).map((ms) => ms + heldBackMs);
  assertTogether(leaving.slice(1), room.flashes.slice(1), 100);
  assert.deepEqual(second, first);
  assert.equal(room.started('encoder').length, 1);
  for (const chunk of first) assert.deepEqual([chunk[0], chunk.length % MP3_FRAME_BYTES], [0xff, 0]);
  const stream = Buffer.concat(first);
  // The nine bits after a frame's header say how far back in earlier frames its data begins.
  for (let at = 0; at < stream.length; at += MP3_FRAME_BYTES) assert.equal(stream.readUInt16BE(at + 4) >> 7, 0);

  for (const stop of stops) stop();
  await until(() => room.alive('encoder').length + room.alive('sound').length === 0);
});

test('each frame comes as early as is asked, and says when its picture is due', async (t) => {
  const room = await soundRoom(t);
  await room.rolling();
  const frames: { mp3: Uint8Array; dueMs: number }[] = [];
  room.feed.listen((mp3, aheadMs = Number.NaN) => frames.push({ mp3, dueMs: room.clock.ms + aheadMs }));
  await room.pass(500);
  room.feed.listen(() => {}, 800);
  await room.pass(1700);
  await until(() => (frames.at(-1)?.dueMs ?? 0) >= room.clock.ms + 800 - BLOCK_MS);
  for (const [index, { dueMs }] of frames.entries()) near(dueMs, frames[0].dueMs + index * BLOCK_MS, 0.01);
  const heard = beeps(await decodeMp3(frames.map(({ mp3 }) => mp3))).map((ms) => frames[0].dueMs + ms);
  assertTogether(
    heard.filter((ms) => ms > 500 && ms < 2500),
    [1000, 2000],
    5,
  );

  const silentAt = (ms: number) => isSilent(frames[Math.round((ms - frames[0].dueMs) / BLOCK_MS)].mp3);
  assert.deepEqual([1100, 1600, 2100].map(silentAt), [false, true, false]);
  assert.deepEqual(new Set(await decodeMp3(Array(20).fill(SILENT_FRAME))), new Set([0]));
});

test('the stream goes on after its encoder is killed', async (t) => {
  const room = await soundRoom(t);
  const chunks: Uint8Array[] = [];
  room.feed.listen((mp3) => chunks.push(mp3));
  await room.pass(400);
  await until(() => chunks.length > 0);
  process.kill(room.alive('encoder')[0].child.pid as number, 'SIGKILL');
  await until(() => room.alive('encoder').length === 0);
  const before = chunks.length;
  await room.pass(400);
  await until(() => chunks.length > before);
  await decodeMp3(chunks);
});
