// What a large library costs: npm run bench:library
import { once } from 'node:events';
import { linkSync, mkdirSync, writeFileSync } from 'node:fs';
import net from 'node:net';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { MAX_ITEMS } from '../../src/media/lists/list-sources.ts';
import { LOOPBACK } from '../../test/support/clients.ts';
import { colourClip } from '../../test/support/clips.ts';
import { figure, type Row, report } from './report.ts';
import { scratch, startMatinee, using } from './server.ts';
import { usage } from './usage.ts';

const FILMS = 5000;
// The first laps of a poll read every folder again, and the guide opens its films.
const SETTLE_SECONDS = 15;
const IDLE_SECONDS = 24;
// The clip's red, in truecolor or from a palette.
const RED = /[34]8;(?:2;2\d\d;\d;\d|5;(?:196|160))\b/;

const clip = await colourClip('red', 120);

function library(name: string, count: number, pathOf: (title: string) => string): string {
  for (let number = 0; number < count; number++) {
    const path = join(scratch, name, pathOf(`Film ${number}`));
    mkdirSync(dirname(path), { recursive: true });
    linkSync(clip, path);
  }
  return join(scratch, name);
}

async function firstPicture(port: number): Promise<void> {
  const socket = net.connect(port, LOOPBACK);
  // It refuses to tell its terminal and its size, so that the server need not wait for them.
  socket.write(Uint8Array.of(255, 252, 24, 255, 252, 31, 255, 252, 39));
  for (let text = ''; !RED.test(text); ) text += await once(socket, 'data', { signal: AbortSignal.timeout(60_000) });
  socket.destroy();
}

function measure(source: string): Promise<Row> {
  const startMs = performance.now();
  return using(startMatinee('serve', source, '--shuffle'), async ({ pid, ports }) => {
    await firstPicture(ports.telnet);
    const waitMs = performance.now() - startMs;
    await sleep(1000 * SETTLE_SECONDS);
    const before = usage(pid);
    await sleep(1000 * IDLE_SECONDS);
    const { cpuSeconds, mb } = usage(pid);
    const percent = (100 * (cpuSeconds - before.cpuSeconds)) / IDLE_SECONDS;
    return { 'First picture, ms': figure(waitMs), 'Idle CPU, %': figure(percent, 1), 'Memory, MB': figure(mb) };
  });
}

const one = library('one', 1, (title) => `${title}.mp4`);
const flat = library('flat', FILMS, (title) => `${title}.mp4`);
const nested = library('nested', FILMS, (title) => `${title}/${title}.mp4`);
const list = join(scratch, 'list.m3u');
const entry = (number: number): string => `#EXTINF:120,Showing ${number}\nflat/Film ${number % FILMS}.mp4\n`;
writeFileSync(list, Array.from({ length: MAX_ITEMS }, (_, number) => entry(number)).join(''));
// The first start makes the host keys.
await using(startMatinee('serve', one), async () => {});

await report('Library', [
  { name: 'One film', run: () => measure(one) },
  { name: `${figure(FILMS)} films in one folder`, run: () => measure(flat) },
  { name: `${figure(FILMS)} films, a folder each`, run: () => measure(nested) },
  { name: `A list of ${figure(MAX_ITEMS)}`, run: () => measure(list) },
]);
