// What chat costs a crowd while some of it types flat out, and how soon a line arrives in a calm room.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Size } from '../../src/terminal/size-and-rect.ts';
import type { Client } from '../../test/support/clients.ts';
import type { Viewer } from '../../test/support/screen.ts';
import { until } from '../../test/support/wait.ts';
import { cost, disperse, gather } from './crowd.ts';
import { type Card, measure, quantile, watching } from './measure.ts';
import { figure, type Row, type Trial } from './report.ts';
import { type Server, startMatinee, using } from './server.ts';

const [VIEWERS, TYPISTS] = [1000, 50];
const KEYS_PER_SECOND = 12;
const SETTLE_MS = 3_000;
const STILL_MS = 15_000;
const CALM = { lines: 8, gapMs: 1_000 };
const LINES = ['that robot is much too big for that bridge', 'ha', 'is this the one where he says that he is sorry?'];
// Lines stand over the corner of the first, and beside the picture on the second.
const SCREENS: readonly Size[] = [
  { cols: 80, rows: 24 },
  { cols: 200, rows: 50 },
];

/** Has each client choose a name, and then type line after line until the returned function is called. */
function typeFlatOut(typists: readonly Client[]): () => void {
  const keys = LINES.map((line) => `t${line}\r`).join('');
  const timers = typists.map((client, index) => {
    let at = 1;
    client.send(`tTypist ${index}\r`);
    // Their paces differ a little, so that they do not stay in step.
    return setInterval(() => client.send(keys[at++ % keys.length]), 1000 / KEYS_PER_SECOND - (index % 10));
  });
  return () => timers.forEach(clearInterval);
}

/** The time from each line's Enter until the last of the readers shows it. */
async function calmDelaysMs(writer: Client, readers: readonly Viewer[]): Promise<number[]> {
  const delays: number[] = [];
  writer.send('tAnn\r');
  for (let line = 0; line < CALM.lines; line++) {
    writer.send(`${line > 0 ? 't' : ''}calm line ${line}`);
    await sleep(CALM.gapMs);
    const start = performance.now();
    writer.send('\r');
    await until(() => readers.every((reader) => reader.text().includes(`Ann: calm line ${line}`)));
    delays.push(performance.now() - start);
  }
  return delays;
}

async function withCrowd<T>(server: Server, use: (crowd: Client[]) => Promise<T>): Promise<T> {
  const crowd = await gather(VIEWERS, { via: 'telnet', port: server.ports.telnet });
  await sleep(SETTLE_MS);
  return use(crowd).finally(() => disperse(crowd));
}

function tryPlaying(card: Card): Promise<Row> {
  return using(startMatinee('serve', card.path, '--chat', 'on'), (server) =>
    watching([{ via: 'telnet', port: server.ports.telnet }], (viewer) =>
      withCrowd(server, async (crowd) => {
        const delays = await calmDelaysMs(crowd[TYPISTS], [viewer]);
        const stop = typeFlatOut(crowd.slice(0, TYPISTS));
        const { cores, result } = await cost(crowd, server.pid, () => measure(viewer)).finally(stop);
        return {
          'Calm line, median ms': figure(quantile(delays, 0.5)),
          'Slowest ms': figure(Math.max(...delays)),
          "A viewer's fps": figure(result.fps, 1),
          Cores: figure(cores, 2),
        };
      }),
    ),
  );
}

/** A moving picture would hide chat's bytes, since a caption saves those of the cells that it covers. */
function tryStill(card: Card): Promise<Row> {
  return using(startMatinee('serve', card.path, '--end', '1f', '--loop', '1', '--chat', 'on'), async (server) => {
    const size = (index: number): Size => SCREENS[index % SCREENS.length];
    const crowd = await gather(TYPISTS + SCREENS.length, { via: 'telnet', port: server.ports.telnet, size });
    await sleep(SETTLE_MS);
    const stop = typeFlatOut(crowd.slice(0, TYPISTS));
    const rates = SCREENS.flatMap(({ cols, rows }, index) =>
      Object.entries({ 'kB/s': crowd[TYPISTS + index], "A typist's": crowd[index] }).map(async ([who, client]) => {
        const { meanBytesPerSecond } = await cost([client], server.pid, () => sleep(STILL_MS));
        return [`${who} at ${cols}x${rows}`, figure(meanBytesPerSecond / 1000, 2)];
      }),
    );
    const row = Object.fromEntries(await Promise.all(rates).finally(stop));
    await disperse(crowd);
    return row;
  });
}

export function chatTrials(card: Card): Trial[] {
  return [
    { name: `${figure(VIEWERS)} telnet, ${TYPISTS} typing`, run: () => tryPlaying(card) },
    { name: `${TYPISTS} typing over a still picture`, run: () => tryStill(card) },
  ];
}
