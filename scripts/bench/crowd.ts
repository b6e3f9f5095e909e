// Many cheap viewers: they draw nothing, but answer status queries as a terminal would.
import { setTimeout as sleep } from 'node:timers/promises';
import type { ConnectConfig } from 'ssh2';
import type { Size } from '../../src/terminal/size-and-rect.ts';
import { type Client, ssh, TRUECOLOR, telnet } from '../../test/support/clients.ts';
import { usage } from './usage.ts';

export type Via = 'ssh' | 'telnet';

/** For an SSH client, which otherwise lists compression as OpenSSH does, and is given it. */
export const UNCOMPRESSED: ConnectConfig = { algorithms: { compress: ['none'] } };

const ANSWERS: Record<string, string> = { '\x1b[5n': '\x1b[0n', '\x1b[6n': '\x1b[1;1R' };
const LAST_QUERY_BYTE = 0x6e;
const ARRIVALS_PER_SECOND = 200;

/** 40% at 80x24, 20% at 120x30, the rest spread from 60x18 to 240x67. */
export function mixedSize(i: number): Size {
  if (i % 5 < 2) return { cols: 80, rows: 24 };
  if (i % 5 === 2) return { cols: 120, rows: 30 };
  const spread = ((i * 0.618034) % 1) ** 2;
  return { cols: 60 + Math.round(spread * 180), rows: 18 + Math.round(spread * 43) + (i % 7) };
}

function join(i: number, { via, port, size, compressed }: CrowdOptions): Client {
  let tail = '';
  // Each dials from its own loopback address, so that the limits per address stay in force.
  const from = `127.1.${Math.floor(i / 250)}.${1 + (i % 250)}`;
  const options = { port, from, ...TRUECOLOR, cols: 80, rows: 24, ...size?.(i), ssh: compressed ? {} : UNCOMPRESSED };
  const client = { ssh, telnet }[via](options, (data) => {
    for (let at = data.indexOf(LAST_QUERY_BYTE); at >= 0; at = data.indexOf(LAST_QUERY_BYTE, at + 1)) {
      const answer = ANSWERS[(tail + data.toString('latin1', Math.max(0, at - 3), at + 1)).slice(-4)];
      if (answer) client.send(answer);
    }
    tail = (tail + data.toString('latin1', Math.max(0, data.length - 3))).slice(-3);
  });
  return client;
}

export interface CrowdOptions {
  readonly via: Via;
  readonly port: number;
  readonly size?: (i: number) => Size;
  /** Whether SSH viewers can take compression. */
  readonly compressed?: boolean;
}

export async function gather(count: number, options: CrowdOptions): Promise<Client[]> {
  const crowd: Client[] = [];
  for (let i = 0; i < count; i++) {
    crowd.push(join(i, options));
    if (i % 10 === 9) await sleep(10_000 / ARRIVALS_PER_SECOND);
  }
  return crowd;
}

export async function disperse(crowd: readonly Client[]): Promise<void> {
  for (const client of crowd) client.close();
  await Promise.all(crowd.map((client) => client.closed));
}

export interface Cost {
  /** The server's processes, without ffmpeg. */
  readonly cores: number;
  readonly mb: number;
  readonly ffmpegCores: number;
  readonly ffmpegs: number;
  readonly slowestBytesPerSecond: number;
  readonly meanBytesPerSecond: number;
}

/** Counts what the crowd receives and what the server spends while `during` runs. */
export async function cost<T>(
  crowd: readonly Client[],
  pid: number,
  during: () => Promise<T>,
): Promise<Cost & { result: T }> {
  const [before, bytesBefore, start] = [usage(pid), crowd.map((client) => client.wireBytes()), performance.now()];
  const result = await during();
  const [after, seconds] = [usage(pid), (performance.now() - start) / 1000];
  const rates = crowd.map((client, i) => (client.wireBytes() - bytesBefore[i]) / seconds);
  return {
    cores: (after.cpuSeconds - before.cpuSeconds) / seconds,
    mb: after.mb,
    ffmpegCores: (after.ffmpegCpuSeconds - before.ffmpegCpuSeconds) / seconds,
    ffmpegs: after.ffmpegs,
    slowestBytesPerSecond: Math.min(...rates),
    meanBytesPerSecond: rates.reduce((sum, rate) => sum + rate, 0) / rates.length,
    result,
  };
}
