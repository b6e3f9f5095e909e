import assert from 'node:assert/strict';
import { test } from 'node:test';
import { PHONE } from '../../support/chromium.ts';
import { LOOPBACK } from '../../support/clients.ts';
import { frameOf } from '../../support/frames.ts';
import { needs } from '../../support/programs.ts';
import { until } from '../../support/wait.ts';
import { BLUE, FakeFeed, RED } from '../../viewer/fake-feed.ts';
import { roomOf } from '../../viewer/harness.ts';
import { openTab } from './browser.ts';
import { openSite } from './harness.ts';

const CHROMIUM = needs('chromium');

test('the page plays the screening in xterm.js, with its subtitles as text', CHROMIUM, async (t) => {
  const main = roomOf('main', new FakeFeed({ tracks: ['ja'], defaultTrack: 'ja' }));
  const site = await openSite(t, [main]);
  const { page, sees, shows } = await openTab(t, site.url);
  await sees(RED);
  main.feed.cues.ja = 'こんにちは <b>';
  main.feed.set({ title: 'Spring' });
  main.feed.project(BLUE);
  await Promise.all([sees(BLUE), shows('.xterm', 'こんにちは <b>'), shows('h1', 'Spring')]);

  const cols = async () => (await site.audience.list())[0].cols;
  const before = await cols();
  await page.setViewportSize({ width: 1600, height: 900 });
  await until(async () => (await cols()) > before);
});

test('the page draws the sharpest glyphs itself, with no font', CHROMIUM, async (t) => {
  const main = roomOf('main');
  main.feed.frame = frameOf(640, 360, (x, y) => (Math.hypot(x - 320, y - 180) < 150 ? RED : BLUE));
  const { page, sees, shows } = await openTab(t, (await openSite(t, [main])).url);
  await sees(RED);
  const width = () => page.locator('.xterm canvas').evaluate((canvas: HTMLCanvasElement) => canvas.width);
  const halfWidth = await width();
  await page.keyboard.press('g');
  await shows('.xterm', 'Glyphs: octant');
  await until(async () => (await width()) === 4 * halfWidth, 'eight pixels across a cell');
  await sees(RED);
  assert.doesNotMatch(await page.locator('.xterm pre').innerText(), /[\u2580-\u259f\u{1c000}-\u{1ffff}]/u);
});

test('keys reach the server, q ends the picture, and a button starts it again', CHROMIUM, async (t) => {
  const site = await openSite(t, [roomOf('main')]);
  const { page, sees, shows, press } = await openTab(t, site.url);
  await sees(RED);
  await page.keyboard.press('Tab');
  await shows(':focus', 'Sound');
  await page.keyboard.press('q');
  await page.locator('#watch').waitFor();
  await until(() => site.admission.viewers === 0);
  await press('Watch here');
  await sees(RED);
  await site.audience.kick((await site.audience.list())[0].id, 'The booth has asked you to leave.');
  await shows('#message', 'The booth has asked you to leave.');
});

test('a click in the lobby changes room, and the address and join lines follow', CHROMIUM, async (t) => {
  const site = await openSite(t, [roomOf('main'), roomOf('late', new FakeFeed({ title: 'Nosferatu' }, BLUE))]);
  const { page, sees, shows } = await openTab(t, site.url);
  await sees(RED);
  await page.keyboard.press('l');
  await page.locator('.xterm span', { hasText: 'Nosferatu' }).click({ force: true });
  await Promise.all([sees(BLUE), shows('[data-slot=ssh]', `late@${LOOPBACK}`)]);
  assert.equal(page.url(), `${site.url}/late`);
});

test("a room's card tells when it is not playing", CHROMIUM, async (t) => {
  const late = roomOf('late');
  const { shows } = await openTab(t, (await openSite(t, [roomOf('main'), late])).url);
  await shows('[data-room=late]', 'Now showing');
  late.feed.set({ state: 'stopped' });
  await shows('[data-room=late]', 'Stopped');
});

test('someone watching in a terminal can have the sound without the picture', CHROMIUM, async (t) => {
  const main = roomOf('main');
  const site = await openSite(t, [main]);
  const { sees, press } = await openTab(t, site.url);
  await sees(RED);
  await press('Sound');
  await press('Picture');
  await until(() => main.feed.watchers === 0 && main.feed.soundListeners.size === 1 && site.admission.viewers === 1);
  await press('Sound');
  await until(() => main.feed.soundListeners.size === 0 && site.admission.viewers === 0);
});

test('a phone needs no sideways scrolling, whatever the title, and has buttons for keys', CHROMIUM, async (t) => {
  const site = await openSite(t, [roomOf('main', new FakeFeed({ title: 'W'.repeat(150) })), roomOf('late')]);
  const { page, sees, shows, press } = await openTab(t, site.url, PHONE);
  await sees(RED);
  assert.equal(await page.evaluate('document.documentElement.scrollWidth'), 360);
  await press('Lobby');
  await shows('.xterm', 'late');
});

test('a full server says so in the page', CHROMIUM, async (t) => {
  const site = await openSite(t, [roomOf('main')], { admission: { maxViewers: 1 } });
  await site.request('/audio');
  await (await openTab(t, site.url)).shows('#message', 'the house is full');
});

test('the page comes back by itself after its link breaks', CHROMIUM, async (t) => {
  const main = roomOf('main');
  const site = await openSite(t, [main]);
  const { sees } = await openTab(t, site.url);
  await sees(RED);
  await site.restart();
  main.feed.project(BLUE);
  await sees(BLUE);
});

test('the Pixels button shows images under the subtitles, and the lobby removes them', CHROMIUM, async (t) => {
  const main = roomOf('main', new FakeFeed({ tracks: ['en'], defaultTrack: 'en' }));
  main.feed.cues.en = 'Who goes there?';
  const { page, sees, shows, press } = await openTab(t, (await openSite(t, [main])).url);
  const image = page.locator('.xterm canvas.image');
  await press('Pixels');
  await image.waitFor();
  main.feed.project(BLUE);
  await Promise.all([sees(BLUE), shows('.xterm', 'Who goes there?')]);
  main.feed.cues.en = '';
  main.feed.set({});
  await page.locator('.xterm', { hasNotText: 'Who goes there?' }).waitFor();
  await page.keyboard.press('l');
  await image.waitFor({ state: 'detached' });
});
