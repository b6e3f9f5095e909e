// Viewers at 80x24 behind a slow or distant link, beside a fast one.
import { slowLink } from '../../test/support/link.ts';
import type { Viewer, ViewerOptions } from '../../test/support/screen.ts';
import { type Card, type Figures, measure, quantile, watching } from './measure.ts';
import { psnr, sight } from './psnr.ts';
import { figure, type Row, type Trial } from './report.ts';
import { type Server, startMatinee, using } from './server.ts';

const BYTES_PER_KBIT = 125;
const SETTLE_SECONDS = 5;

interface Case {
  readonly name: string;
  readonly kbit: number;
  readonly roundTripMs: number;
  readonly mute?: boolean;
  /** Whether real pixels are tried too. */
  readonly pixels?: boolean;
  /** The link changes to this rate, and is measured so many seconds later. */
  readonly change?: { readonly kbit: number; readonly seconds: number };
}

const CASES: readonly Case[] = [
  { name: '1 Mbit/s, 80 ms', kbit: 1000, roundTripMs: 80, pixels: true },
  { name: '256 kbit/s, 80 ms', kbit: 256, roundTripMs: 80, pixels: true },
  { name: 'unlimited, 200 ms', kbit: Infinity, roundTripMs: 200 },
  { name: '1 Mbit/s, answers no query', kbit: 1000, roundTripMs: 0, mute: true },
  { name: '3 s after a drop to 500 kbit/s', kbit: Infinity, roundTripMs: 80, change: { kbit: 500, seconds: 3 } },
  { name: '10 s after a rise from 500 kbit/s', kbit: 500, roundTripMs: 80, change: { kbit: Infinity, seconds: 10 } },
];

async function follow(client: ViewerOptions, leader: Viewer, linkCase: Case): Promise<Figures> {
  const { kbit, roundTripMs, mute, change } = linkCase;
  const link = await slowLink(client.port, { bytesPerSecond: kbit * BYTES_PER_KBIT, roundTripMs });
  return watching([{ ...client, port: link.port, mute }], async (viewer) => {
    if (change) {
      await measure(viewer, { seconds: SETTLE_SECONDS });
      link.bytesPerSecond = change.kbit * BYTES_PER_KBIT;
    }
    return measure(viewer, { score: 'sight', leader, settleSeconds: change?.seconds ?? SETTLE_SECONDS });
  }).finally(link.close);
}

/** Each kind of viewer has a link of their own, and all are measured at once. */
async function tryLink(card: Card, ports: Server['ports'], linkCase: Case): Promise<Map<string, Row>> {
  const telnet = { via: 'telnet', port: ports.telnet } as const;
  const ssh = { via: 'ssh', port: ports.ssh } as const;
  const clients = Object.entries({ telnet, ssh, ...(linkCase.pixels && { pixels: { ...ssh, user: 'iterm-pixels' } }) });
  const results = await watching([telnet], (leader) =>
    Promise.all(clients.map(([, client]) => follow(client, leader, linkCase))),
  );
  return new Map(
    clients.map(([name], index) => {
      const { lagsMs, fps, area, samples, bytesPerSecond } = results[index];
      const row = {
        'Lag p95, ms': figure(quantile(lagsMs, 0.95)),
        fps: figure(fps, 1),
        dB: name === 'pixels' ? '' : figure(psnr(card.frames, area, samples), 1),
        Sight: figure(sight(card.frames, samples), 1),
        'kB/s': figure(bytesPerSecond / 1000),
      };
      return [`${linkCase.name}, ${name}`, row];
    }),
  );
}

export function linkTrials(card: Card): Trial[] {
  return CASES.map((linkCase) => ({
    name: linkCase.name,
    run: () => using(startMatinee('serve', card.path), ({ ports }) => tryLink(card, ports, linkCase)),
  }));
}
