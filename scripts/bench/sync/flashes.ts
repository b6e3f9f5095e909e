// A clip that flashes and beeps together, and how far apart the two come out.
import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { LOOPBACK } from '../../../test/support/clients.ts';
import { ffmpeg, generated, makeClip } from '../../../test/support/clips.ts';
import type { Screen } from '../../../test/support/screen.ts';
import { figure } from '../report.ts';

// An error of up to half of this can be told from one the other way.
const PERIOD_SECONDS = 2;
const PIECE_SECONDS = 10;
const FLASHES_PER_FIGURE = 3;

/** The hum shows up gaps, and leaves the server no silence in which to mend an error unseen. */
export async function flashingClip(seconds: number): Promise<string> {
  const lit = `lt(mod(t,${PERIOD_SECONDS}),0.19)`;
  const flash = `drawbox=x=iw/3:y=ih/3:w=iw/3:h=ih/3:t=fill:c=white:enable='${lit}'`;
  const piece = await makeClip('piece.mkv', [
    ...generated(`mandelbrot=s=320x180:r=25:maxiter=100,lutrgb=g=val/2,${flash}`),
    ...generated(`aevalsrc='0.03*sin(800*PI*t)+0.8*sin(2000*PI*t)*${lit}':s=48000`),
    ...`-t ${PIECE_SECONDS} -c:v libx264 -preset ultrafast -pix_fmt yuv420p -g 25 -c:a pcm_s16le`.split(' '),
  ]);
  return makeClip('flashes.mkv', ['-stream_loop', `${Math.ceil(seconds / PIECE_SECONDS)}`, '-i', piece, '-c', 'copy']);
}

/** Broadcasts a clip as MPEG-TS over HTTP. Whoever connects joins it where it now is. */
export async function broadcast(clip: string): Promise<{ url: string; stop(): Promise<unknown> }> {
  const clients = new Set<ServerResponse>();
  const server = createServer((_, response) => {
    clients.add(response.writeHead(200, { 'content-type': 'video/mp2t' }).on('close', () => clients.delete(response)));
  });
  await once(server.listen(0, LOOPBACK), 'listening');
  const output = '-c:v copy -c:a aac -f mpegts -flush_packets 1 pipe:1'.split(' ');
  const sender = ffmpeg.start(['-v', 'error', '-re', '-i', clip, ...output]);
  sender.stdout.on('data', (bytes) => {
    for (const client of clients) client.write(bytes);
  });
  return {
    url: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/live.ts`,
    stop() {
      server.close().closeAllConnections();
      return sender.stop();
    },
  };
}

/** When each flash reaches a screen, by `performance.now()`. The list grows. */
export function flashesOn(screen: Screen): number[] {
  const flashes: number[] = [];
  let wasLit = false;
  screen.onParsed = () => {
    const lit = screen.pixel(screen.terminal.cols >> 1, screen.terminal.rows)[1] > 200;
    if (lit && !wasLit) flashes.push(performance.now());
    wasLit = lit;
  };
  return flashes;
}

/** Watches the next few flashes, and gives the milliseconds by which the worst one's beep came after it. */
export async function worstOffset(flashes: readonly number[], beeps: readonly number[]): Promise<string> {
  const [first, halfMs] = [flashes.length, 500 * PERIOD_SECONDS];
  await sleep(FLASHES_PER_FIGURE * 2 * halfMs);
  const seen = flashes.slice(first);
  await sleep(halfMs);
  const offsets = seen.map((flash) => (beeps.find((beep) => Math.abs(beep - flash) < halfMs) ?? Infinity) - flash);
  const [worst] = offsets.sort((a, b) => Math.abs(b) - Math.abs(a));
  if (worst === undefined) return 'no flash';
  return worst === Infinity ? 'no beep' : `${worst > 0 ? '+' : ''}${figure(worst)}`;
}
