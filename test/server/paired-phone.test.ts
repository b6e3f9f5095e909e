import assert from 'node:assert/strict';
import { type TestContext, test } from 'node:test';
import { JointRoster } from '../../src/relay/rosters.ts';
import { pairPhone } from '../../src/server/frontend/paired-phone.ts';
import type { SoundSource } from '../../src/viewer/sound/stream.ts';
import { until } from '../support/wait.ts';
import { BLUE, FakeFeed } from '../viewer/fake-feed.ts';
import { openAudience, roomOf } from '../viewer/harness.ts';

const waysToSound = () => ({ commands: [], pages: { origin: 'http://h' } });

/** A viewer in the second of two rosters, and the way to pair a phone with them. */
async function openHouse(t: TestContext) {
  const rooms = [roomOf('main'), roomOf('late', new FakeFeed({}, BLUE))];
  const [other, { audience, join }] = [openAudience(t, rooms), openAudience(t, rooms, { waysToSound })];
  const roster = new JointRoster();
  roster.add('w1-', other.audience);
  roster.add('w2-', audience);
  const viewer = join({ user: 'main', cols: 160 });
  await viewer.shows('watching');
  viewer.type('a');
  const [, token] = await until(() => /listen#(\S+)/.exec(viewer.screen.text()));
  const gone = new AbortController();
  t.after(() => gone.abort());
  const sound = { stream: async (source: SoundSource) => source };
  const parts = { rooms: { list: () => rooms }, follow: roster.follow, viewers: other.audience, sound };
  return { rooms, roster, viewer, token, pair: (offered = token) => pairPhone(offered, gone.signal, parts) };
}

test("a phone's sound follows its viewer's room, offset and lag", async (t) => {
  const { rooms, viewer, pair } = await openHouse(t);
  const phone = await pair();
  const source = await phone.streamSound();
  await viewer.hides('Scan the code');
  assert.equal(source.feed, rooms[0].feed);
  viewer.type('++');
  await until(() => source.offsetMs === 100);
  viewer.type('l');
  await until(() => source.feed === undefined && phone.screening() === undefined);
  viewer.type('j\r');
  await until(() => source.feed === rooms[1].feed && phone.screening().room === 'late');

  viewer.hold();
  const slowly = setInterval(() => {
    viewer.answer();
    viewer.hold();
    rooms[1].feed.project([0, 0, 255 * Math.random()]);
  }, 400);
  t.after(() => clearInterval(slowly));
  await until(() => source.pictureLagMs > 150);
  viewer.answer();
});

test('a token has one phone at a time, and ends with the visit', async (t) => {
  const { roster, token, pair } = await openHouse(t);
  for (const wrong of ['', token.slice(1), 'A'.repeat(22)]) assert.equal(await pair(wrong), undefined);
  const [first, second] = [await pair(), await pair()];
  assert.equal(await first.ended, 'replaced');
  await roster.kick('w2-1', '');
  assert.equal(await second.ended, 'left');
  assert.ok((await second.streamSound()).closed.aborted);
  assert.equal(await pair(), undefined);
});
