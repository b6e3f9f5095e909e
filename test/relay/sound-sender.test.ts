import assert from 'node:assert/strict';
import { test } from 'node:test';
import { pino } from 'pino';
import { SILENT_FRAME } from '../../src/media/sound/mp3-format.ts';
import type { SoundMessage } from '../../src/relay/messages.ts';
import { RemoteFeed } from '../../src/relay/remote-feed.ts';
import { SoundSender } from '../../src/relay/sound-sender.ts';

const DEMAND = { feed: 'main', picture: false, sound: true, tracks: [] };

/** A relay whose clock and timers only the test moves. Its upstream feed tells what is asked of it. */
function relay(t) {
  const clock = { ms: 0 };
  t.mock.method(performance, 'now', () => clock.ms);
  t.mock.timers.enable({ apis: ['setTimeout'] });
  const [upstream, downstream] = [0, 1].map(() => new RemoteFeed('main', pino(), () => {}));
  const sent: SoundMessage[] = [];
  const sender = new SoundSender('main', upstream, (message) => sent.push(message));
  const mix = (aheadMs?: number, bytes = SILENT_FRAME) => {
    const times = aheadMs === undefined ? undefined : { sentMs: clock.ms, dueMs: clock.ms + aheadMs };
    upstream.play({ type: 'sound', feed: 'main', bytes, times });
  };
  return { clock, upstream, downstream, sender, sent, mix };
}

test('sound is asked for as early as any process wants it, and only while one does', (t) => {
  const { upstream, downstream, sender } = relay(t);
  const stops = [120, 400].map((leadMs) => downstream.listen(() => {}, leadMs));
  sender.serve([downstream.demand, { ...DEMAND, soundLeadMs: 200 }]);
  assert.equal(upstream.demand.soundLeadMs, 400);
  stops[1]();
  sender.serve([downstream.demand, { ...DEMAND, soundLeadMs: 200 }]);
  assert.equal(upstream.demand.soundLeadMs, 200);
  sender.serve([]);
  assert.equal(upstream.demand.sound, false);
});

test('a frame that is held up on its way keeps its time', (t) => {
  const { clock, downstream, sender, sent, mix } = relay(t);
  const heard: unknown[] = [];
  downstream.listen((_, aheadMs) => heard.push(aheadMs), 300);
  sender.serve([downstream.demand]);
  for (const transitMs of [20, 20, 120, 20]) {
    mix(300);
    clock.ms += transitMs;
    downstream.play(sent.at(-1) as SoundMessage);
  }
  assert.deepEqual(heard, [300, 300, 200, 300]);
});

test('an older edge is sent each frame only when it is due', (t) => {
  const { sender, sent, mix } = relay(t);
  sender.serve([DEMAND]);
  mix(300);
  t.mock.timers.tick(299);
  assert.equal(sent.length, 0);
  t.mock.timers.tick(1);
  assert.deepEqual(sent, [{ type: 'sound', feed: 'main', bytes: SILENT_FRAME }]);
});

test("an older origin's chunks are passed on to an edge's workers frame by frame, with no time", (t) => {
  const { sender, sent, mix } = relay(t);
  sender.serve([{ ...DEMAND, soundLeadMs: 300 }]);
  mix(undefined, Buffer.concat([SILENT_FRAME, SILENT_FRAME]));
  assert.deepEqual(sent, Array(2).fill({ type: 'sound', feed: 'main', bytes: SILENT_FRAME }));
});
