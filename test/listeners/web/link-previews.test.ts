import assert from 'node:assert/strict';
import { test } from 'node:test';
import sharp from 'sharp';
import { BLUE, FakeFeed } from '../../viewer/fake-feed.ts';
import { roomOf } from '../../viewer/harness.ts';
import { openSite } from './harness.ts';

const CRAWLER = { 'user-agent': 'Slackbot-LinkExpanding 1.0', host: 'films.example' };

async function bodyOf(site: Awaited<ReturnType<typeof openSite>>, path: string) {
  const answer = await site.request(path, CRAWLER);
  await answer.whole;
  return answer.body();
}

test("a link shows the room's title and the frame that is on", async (t) => {
  const late = roomOf('late', new FakeFeed({ title: '"Nosferatu"' }, BLUE));
  const site = await openSite(t, [roomOf('main'), late]);
  for (const path of ['/late', '/late/listen']) {
    const html = `${await bodyOf(site, path)}`;
    assert.match(html, /"og:title" content="&#34;Nosferatu&#34; · Matinee"/);
    assert.match(html, /"og:image" content="http:\/\/films\.example\/late\/preview\.jpg"/);
  }
  const { channels } = await sharp(await bodyOf(site, '/late/preview.jpg')).stats();
  assert.ok(channels.every(({ mean }, i) => Math.abs(mean - BLUE[i]) < 8));
  assert.deepEqual([late.feed.watchers, site.admission.viewers], [0, 0]);
});

test('a link to a hidden or invited room shows what one to no room does', async (t) => {
  const closed = (name: string, rules: object) => ({ ...roomOf(name, new FakeFeed({ title: 'Secret' })), ...rules });
  const site = await openSite(t, [
    closed('attic', { hidden: true }),
    closed('party', { needsCode: true }),
    closed('vault', { hidden: true, needsCode: true }),
  ]);
  const [house, soundPage] = [await bodyOf(site, '/nowhere/preview.jpg'), await bodyOf(site, '/nowhere/listen')];
  assert.equal((await sharp(house).metadata()).format, 'jpeg');
  for (const room of ['attic', 'party', 'vault']) {
    assert.ok(house.equals(await bodyOf(site, `/${room}/preview.jpg`)), room);
    for (const path of [`/${room}`, `/${room}/listen`]) {
      const [head] = `${await bodyOf(site, path)}`.split('</head>');
      assert.doesNotMatch(head, /Secret/, path);
    }
  }
  for (const room of ['party', 'vault']) assert.ok(soundPage.equals(await bodyOf(site, `/${room}/listen`)), room);
});

test('a room may be called listen', async (t) => {
  const site = await openSite(t, [roomOf('listen')]);
  assert.match(`${await bodyOf(site, '/listen')}`, /page\.js/);
  assert.match(`${await bodyOf(site, '/listen/listen')}`, /listen\.js/);
});
