import assert from 'node:assert/strict';
import { once } from 'node:events';
import { writeFile } from 'node:fs/promises';
import { test } from 'node:test';
import { setImmediate } from 'node:timers/promises';
import fc from 'fast-check';
import { parseTime } from '../../../src/time/timecode.ts';
import { countingClip, frameNumber } from '../../support/clips.ts';
import { until } from '../../support/wait.ts';
import { frames, near, painted, range, rig } from '../rig.ts';

const long = await countingClip({ seconds: 20 });

test('seeks by time, percent and frame land on that frame', async (t) => {
  const room = await rig(t, { sources: [long], bufferBytes: frames(20) });
  room.transport.pause();
  const seeks = { '0:12.5': 312, '25%': 125, '333f': 333, '-2': 283, '+10f': 293, '100%': 499, '-99': 0, '+99': 499 };
  for (const [time, frame] of Object.entries(seeks)) {
    await room.clock.advance(1000);
    room.seek(time);
    await room.shows(frame);
  }
  assert.throws(() => room.seek('21'), /0:21 is past the end of the film, at 0:20/);
});

test('a fast seek lands on a key frame, and the playhead with it', async (t) => {
  const room = await rig(t, { sources: [long] });
  room.transport.pause();
  await room.shows(0);
  await room.clock.advance(1000);
  room.seek('15.6', true);
  await room.shows(375);
  near(room.status().position, 15);
});

test('of a burst of seeks, only the first and the last start a decoder', async (t) => {
  const room = await rig(t, { sources: [long], bufferBytes: frames(10) });
  await room.plays(range(1, 5));
  for (let second = 2; second <= 15; second++) {
    room.seek(`${second}`);
    await room.clock.advance(30);
  }
  await room.clock.advance(51);
  await room.shows(375);
  assert.equal(room.started().length, 3);
});

test('while paused the buffer fills both ways, and short seeks and steps decode nothing', async (t) => {
  const painting: number[] = [];
  const source = painted('count', 100);
  const paint = (rgb, time) => {
    painting.push(Math.round(time * 25));
    source.paint(rgb, time);
  };
  const room = await rig(t, { sources: [{ ...source, paint }], bufferBytes: 102 * 36 });
  room.transport.pause();
  room.seek('1000f');
  await room.shows(1000);
  await until(() => painting.includes(1059) && painting.includes(999));
  await room.clock.advance(1000);
  painting.length = 0;
  for (const [move, frame] of [
    [() => room.transport.step(-1), 999],
    [() => room.transport.step(3), 1002],
    [() => room.seek('-1'), 977],
    [() => room.seek('+2'), 1027],
  ] as const) {
    move();
    await setImmediate();
    assert.equal(frameNumber(room.feed.frame as never), frame);
    assert.ok(!painting.includes(frame));
  }
});

test('steps go frame by frame past the buffer at 29.97 fps, both ways', async (t) => {
  const sources = [await countingClip({ fps: '30000/1001', name: 'ntsc.mkv' })];
  const room = await rig(t, { sources, bufferBytes: frames(16) });
  room.transport.step(50);
  assert.equal(room.status().state, 'paused');
  await room.shows(50);
  for (const frame of [...range(49, 41), ...range(42, 52)]) {
    await room.clock.advance(100);
    room.transport.step(frame - frameNumber(room.feed.frame as never));
    await room.shows(frame);
  }
});

test('speeds', async (t) => {
  const room = await rig(t, { sources: [long], speed: 1 / 3 });
  await room.plays(range(1, 5), 120);
  room.transport.setSpeed(4);
  await room.clock.advance(1000);
  near(room.status().position, 4.2);
  assert.ok(room.seen.length <= 6 + 31, 'no more than 30 frames a second');
  room.transport.pause();
  await room.shows(105);
  for (const wrong of [0, 5, 0.2, Number.NaN]) assert.throws(() => room.transport.setSpeed(wrong), RangeError);
});

test('reverse shows every frame backwards, through several stretches and round the loop', async (t) => {
  const room = await rig(t, { sources: [await countingClip()], bufferBytes: frames(40) });
  await room.clock.advance(100);
  room.seek('2.02');
  room.transport.setSpeed(-1);
  await room.shows(50);
  for (const frame of [...range(49, 0), ...range(99, 90)]) await room.plays([frame]);
  assert.equal(room.status().speed, -1);
});

test('reverse sets off from a playhead that has outrun the decoder', async (t) => {
  const room = await rig(t, { sources: [painted('count', 100)], bufferBytes: 20 * 36 });
  await room.plays(range(1, 5));
  room.clock.ms += 1220;
  room.transport.setSpeed(-1);
  await room.shows(35);
  await room.plays(range(34, 30));
});

test('rewinding to the beginning of a single showing pauses there', async (t) => {
  const room = await rig(t, { sources: [painted('count', 4)], loop: 1 });
  room.seek('1');
  room.transport.setSpeed(-2);
  await until(async () => {
    await room.clock.advance(40);
    return room.status().state === 'paused';
  });
  assert.deepEqual([room.status().position, room.status().speed], [0, 2]);
});

test('marks make a loop, which plays N times and then finishes', async (t) => {
  const room = await rig(t, { sources: [long], start: parseTime('2'), end: parseTime('-10') });
  assert.deepEqual([room.transport.settings().markIn, room.transport.settings().markOut], [2, 10]);
  room.transport.markOut(parseTime('2.2'));
  assert.throws(() => room.transport.markIn(parseTime('3')), /must come before/);
  room.transport.setLoop(3);
  const states: string[] = [];
  room.screening.on('state', (state) => states.push(state));
  const finished = once(room.screening, 'finished');
  await room.plays([...range(51, 54), ...range(50, 54), ...range(50, 54)]);
  await room.clock.advance(41);
  await finished;
  assert.deepEqual(states, ['stopped']);
  assert.match(room.status().notice ?? '', /ended/);

  room.transport.markIn(null);
  room.transport.play();
  await room.clock.advance(100);
  await until(() => room.status().notice === null && room.status().position < 1);
});

test('stop goes black and back to the start, with no decoder', async (t) => {
  const room = await rig(t, { sources: [long] });
  await room.plays(range(1, 3));
  room.transport.stop();
  await room.clock.advance(1000);
  assert.deepEqual([room.status().state, room.status().position], ['stopped', 0]);
  assert.ok(room.feed.frame?.rgb.every((byte) => byte === 0));
  await until(() => room.alive().length === 0);
  room.transport.restart();
  await room.plays(range(1, 3));
});

test('a pause holds the position, and position events follow play and seeks', async (t) => {
  const room = await rig(t, { sources: [painted('count', 100)], watched: false });
  const positions: number[] = [];
  room.screening.on('position', (seconds) => positions.push(seconds));
  await room.clock.advance(1000);
  room.transport.pause();
  await room.clock.advance(5000);
  room.seek('+30');
  await room.clock.advance(5000);
  assert.deepEqual(positions, [0, 0.25, 0.5, 0.75, 1, 1, 31]);
});

test('cues begin and end on time, overlap, and follow a seek', async (t) => {
  const film = await countingClip({ name: 'spoken.mp4' });
  const cues = '1\n00:00:01,010 --> 00:00:02,000\nOne\n\n2\n00:00:01,500 --> 00:00:03,000\nTwo\n';
  await writeFile(film.replace('.mp4', '.en.srt'), cues);
  const room = await rig(t, { sources: [film] });
  assert.deepEqual([room.status().tracks, room.status().defaultTrack], [['en'], null]);
  assert.throws(() => room.transport.setSubtitles('fr'), /this film has en/);
  room.transport.setSubtitles('en');
  assert.equal(room.status().defaultTrack, 'en');
  room.seek('2.5');
  await until(() => room.feed.subtitle('en') === 'Two');
  await room.clock.advance(100);
  room.seek('0');
  await room.clock.advance(100);
  await room.rolling();

  const changes: [number, string][] = [];
  room.feed.on('change', () => changes.push([Math.round(100 * room.status().position), room.feed.subtitle('en')]));
  await room.clock.advance(3200);
  assert.deepEqual(changes, [
    [101, 'One'],
    [150, 'One\nTwo'],
    [200, 'Two'],
    [300, ''],
  ]);
});

test('after any run of operations, the frame on screen is the one at the playhead', async (t) => {
  const time = fc.integer({ min: 0, max: 99 }).map((percent) => parseTime(`${percent}%`));
  const operation = fc.oneof(
    fc.tuple(fc.constantFrom('play', 'pause', 'stop', 'restart', 'next', 'previous')),
    fc.tuple(fc.constantFrom('seek', 'markIn', 'markOut'), time),
    fc.tuple(fc.constant('step'), fc.integer({ min: -60, max: 60 })),
    fc.tuple(fc.constant('setSpeed'), fc.constantFrom(-4, -1, -1 / 3, 1 / 4, 1, 4)),
    fc.tuple(fc.constant('setLoop'), fc.constantFrom(1, 2, 'forever')),
  );
  const script = fc.array(fc.tuple(operation, fc.constantFrom(0, 10, 200, 1500, -1200)), {
    maxLength: 25,
    size: 'max',
  });
  const property = fc.asyncProperty(script, async (steps) => {
    const room = await rig(t, { sources: [painted('a', 6), painted('b', 1), painted('c', 3)], bufferBytes: 30 * 36 });
    for (const [[name, argument], ms] of steps) {
      try {
        room.transport[name](argument);
      } catch (error) {
        if (!(error instanceof RangeError)) throw error;
      }
      // A negative time is a stall of the whole process, which leaves the decoder behind.
      if (ms < 0) room.clock.ms -= ms;
      else await room.clock.advance(ms);
    }
    await room.clock.advance(100);
    await until(async () => {
      const { position } = room.status();
      await room.clock.advance(7);
      return room.status().state !== 'playing' || room.status().position !== position;
    }, 'the film to go on');
    room.transport.step(0);
    await room.clock.advance(200);
    const { position, duration } = room.status();
    assert.ok(position >= 0 && position < (duration as number));
    await room.shows(Math.floor(25 * position + 0.03));
    assert.deepEqual(
      room.log,
      room.log.filter((line) => line.includes('fell behind')),
    );
    await room.screening.close();
  });
  await fc.assert(property, { seed: 4, numRuns: 100, endOnFailure: true });
});
