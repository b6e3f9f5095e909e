// Chromium as a phone beside a terminal, and as the page with its own picture.
import { chromium, type Page } from 'playwright-core';
import { CHROMIUM_FLAGS, PHONE } from '../../../test/support/chromium.ts';
import { LOOPBACK } from '../../../test/support/clients.ts';
import { findProgram } from '../../../test/support/programs.ts';
import { scanSoundCard } from '../../../test/support/qr.ts';
import { Viewer } from '../../../test/support/screen.ts';
import { flashesOn } from './flashes.ts';
import { ALL_EVENTS, type SyncCase, type Venue, type Watcher } from './trial.ts';

// A server on loopback shows no QR code unless it is told of a public name. The name is never looked up.
const flags = ['--public-host', 'movies.example.org'];

async function openPage({ links, microphone, atEnd }: Venue, path: string): Promise<Page> {
  const browser = await chromium.launch({
    executablePath: findProgram('chromium'),
    args: CHROMIUM_FLAGS,
    ignoreDefaultArgs: ['--mute-audio'],
    env: { ...process.env, ...microphone.env },
  });
  atEnd(() => browser.close());
  const page = await browser.newPage(PHONE);
  await page.goto(`http://${LOOPBACK}:${links.http.port}${path}`);
  return page;
}

async function withPhone(venue: Venue): Promise<Watcher> {
  const viewer = new Viewer({ via: 'ssh', port: venue.links.ssh.port });
  venue.atEnd(() => viewer.close());
  const { pathname, hash } = await scanSoundCard(viewer);
  await (await openPage(venue, pathname + hash)).getByRole('button', { name: 'Listen' }).tap();
  await viewer.shows('watching');
  return { viewer, flashes: flashesOn(viewer) };
}

// It runs in the page. What it reads after an animation frame's painting is on the display one refresh later.
const WATCH_CANVAS = `{
  const canvas = document.querySelector('.xterm canvas');
  let wasLit = true;
  setInterval(() => {
    const lit = canvas.getContext('2d').getImageData(canvas.width / 2, canvas.height / 2, 1, 1).data[1] > 200;
    if (lit && !wasLit) onFlash(Date.now() + 1000 / 60);
    wasLit = lit;
  }, 5);
}`;

async function inPage(venue: Venue): Promise<Watcher> {
  const page = await openPage(venue, '/');
  const flashes: number[] = [];
  await page.exposeFunction('onFlash', (atMs: number) => flashes.push(atMs - Date.now() + performance.now()));
  await page.getByRole('button', { name: 'Sound', exact: true }).tap();
  await page.evaluate(WATCH_CANVAS);
  const shows = (text: string): Promise<void> => page.locator('.xterm', { hasText: text }).waitFor();
  return { flashes, viewer: { send: (keys) => page.keyboard.type(keys), shows } };
}

const FAR = { bytesPerSecond: 100_000, roundTripMs: 300 };

export const BROWSER_CASES: readonly SyncCase[] = [
  { name: 'phone', join: withPhone, flags, events: ALL_EVENTS, long: true },
  { name: 'phone, 2 workers', join: withPhone, flags, events: ['Start', 'Private, 1.25x'], server: 'workers' },
  { name: 'phone, an edge', join: withPhone, flags, events: ['Start', 'Seek'], server: 'edge' },
  { name: 'phone, a live stream', join: withPhone, flags, events: ['Start'], server: 'live' },
  { name: 'phone, terminal 300 ms away', join: withPhone, flags, events: ['Start'], link: FAR },
  { name: 'the page', join: inPage, events: ['Start', '3 s stall', 'Private, 1.25x'] },
  { name: 'the page, a live stream', join: inPage, events: ['Start'], server: 'live' },
];
