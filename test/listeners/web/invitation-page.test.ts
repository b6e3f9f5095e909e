import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { colourClip, scratchFolder } from '../../support/clips.ts';
import { needs } from '../../support/programs.ts';
import { startServer } from '../../support/server.ts';
import { openTab } from './browser.ts';

test('the page asks for a code, and its address follows the viewer from room to room', needs('chromium'), async (t) => {
  const [red, blue] = await Promise.all([colourClip('red', 600, 'Noir.mp4'), colourClip('blue', 600, 'Western.mp4')]);
  const config = join(scratchFolder(), 'matinee.toml');
  const room = (name: string, film: string, code: string) =>
    `[rooms.${name}]\nsources = ["${film}"]\ninvite = "${code}"\n`;
  writeFileSync(config, `${room('party', red, 'swordfish')}${room('vault', blue, 'barracuda')}hidden = true`);
  const server = await startServer(t, ['--config', config]);
  const { page, press, sees, shows } = await openTab(t, server.url('http', '/party'));
  const referrers = new Set<string | undefined>();
  page.on('request', (request) => referrers.add(request.headers().referer || undefined));

  await page.getByLabel('code').fill('tuna');
  await press('Go in');
  await shows('[role=alert]', 'not valid');
  await page.getByLabel('code').fill('Sword fish');
  await press('Go in');
  await sees([255, 0, 0]);
  await shows('[data-slot=ssh]', 'party+Sword-fish@');

  await page.keyboard.type('libarracuda\n');
  await sees([0, 0, 255]);
  await shows('h1', 'Western');
  await page.waitForURL('**/vault?invite=barracuda');
  await page.reload();
  await sees([0, 0, 255]);

  // A link that is opened anew needs the code of the day, and the page leads to the form for it.
  writeFileSync(config, room('vault', blue, 'marlin'));
  server.child.kill('SIGHUP');
  await server.logged(/reloaded/i);
  await press('Pixels');
  await shows('#message', 'not valid');
  await press('Watch here');
  await page.getByLabel('code').fill('marlin');
  await press('Go in');
  await shows('h1', 'Western');
  assert.deepEqual([...referrers], [undefined]);
});
