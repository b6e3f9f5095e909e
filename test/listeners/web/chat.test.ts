import assert from 'node:assert/strict';
import { test } from 'node:test';
import { colourClip } from '../../support/clips.ts';
import { needs } from '../../support/programs.ts';
import { startServer } from '../../support/server.ts';
import { openTab } from './browser.ts';

test('the page chats through a real text field, and shows lines as text', needs('chromium'), async (t) => {
  const server = await startServer(t, [await colourClip('red', 100, 'Red.mp4'), '--chat', 'on']);
  const ann = server.join('ssh', { cols: 120, rows: 20 });
  await ann.shows('t chat');
  ann.send('tAnn\r<img src=x onerror=alert(1)> & hello\r');
  const { page, shows, press } = await openTab(t, server.url('http'));
  await shows('#chat li', 'Ann: <img src=x onerror=alert(1)> & hello');

  await page.keyboard.type('tann\n');
  await shows('#chat [role=status]', 'That name is taken');
  assert.equal(await page.getByLabel('Choose a name').inputValue(), 'ann');
  await page.getByLabel('Choose a name').fill('Quil');
  await press('Join');
  await page.getByLabel('Say something as Quil').pressSequentially('quite 1 film\n');
  await Promise.all([ann.shows('Quil: quite 1 film'), shows('#chat li', 'Quil: quite 1 film')]);

  await press('wow');
  await Promise.all([ann.shows(/😮 ?1/), shows('#chat .reactions button', '😮1')]);
  assert.doesNotMatch(await page.locator('#screen').innerText(), /quite/);

  // The page keeps its name when its link is opened anew.
  await press('Picture');
  ann.send('w');
  await ann.shows(/Who is here.*\n.* Ann {2}/);
  await press('Picture');
  await ann.shows('Ann, Quil');
});
