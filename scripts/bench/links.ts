// An 80x24 viewer behind a slow or distant link, beside a fast one.
import { slowLink } from '../../test/support/link.ts';
import type { Viewer } from '../../test/support/screen.ts';
import type { Via } from './crowd.ts';
import { type Card, measure, quantile, watching } from './measure.ts';
import { figure, type Row, type Trial } from './report.ts';
import { startMatinee, using } from './server.ts';

const BYTES_PER_KBIT = 125;
const SETTLE_SECONDS = 5;

interface Case {
  readonly name: string;
  readonly kbit: number;
  readonly roundTripMs: number;
  readonly mute?: boolean;
  /** The link changes to this rate, and is measured so many seconds later. */
  readonly change?: { readonly kbit: number; readonly seconds: number };
}

const CASES: readonly Case[] = [
  { name: '1 Mbit/s, 80 ms', kbit: 1000, roundTripMs: 80 },
  { name: '256 kbit/s, 80 ms', kbit: 256, roundTripMs: 80 },
  { name: 'unlimited, 200 ms', kbit: Infinity, roundTripMs: 200 },
  { name: '1 Mbit/s, answers no query', kbit: 1000, roundTripMs: 0, mute: true },
  { name: '3 s after a drop to 500 kbit/s', kbit: Infinity, roundTripMs: 80, change: { kbit: 500, seconds: 3 } },
  { name: '10 s after a rise from 500 kbit/s', kbit: 500, roundTripMs: 80, change: { kbit: Infinity, seconds: 10 } },
];

async function tryLink(card: Card, via: Via, port: number, { kbit, roundTripMs, mute, change }: Case): Promise<Row> {
  const link = await slowLink(port, { bytesPerSecond: kbit * BYTES_PER_KBIT, roundTripMs });
  const follow = async (viewer: Viewer, leader: Viewer): Promise<Row> => {
    if (change) {
      await measure(viewer, { seconds: SETTLE_SECONDS });
      link.bytesPerSecond = change.kbit * BYTES_PER_KBIT;
    }
    const settleSeconds = change?.seconds ?? SETTLE_SECONDS;
    const { lagsMs, fps, db, bytesPerSecond } = await measure(viewer, { card, leader, settleSeconds });
    return {
      'Lag p95, ms': figure(quantile(lagsMs, 0.95)),
      fps: figure(fps, 1),
      dB: figure(db, 1),
      'kB/s': figure(bytesPerSecond / 1000),
    };
  };
  const clients = [
    { via, port: link.port, mute },
    { via, port },
  ];
  return watching(clients, follow).finally(link.close);
}

export function linkTrials(card: Card): Trial[] {
  return CASES.flatMap((link) =>
    (['telnet', 'ssh'] as const).map((via) => ({
      name: `${link.name}, ${via}`,
      run: () => using(startMatinee('serve', card.path), ({ ports }) => tryLink(card, via, ports[via], link)),
    })),
  );
}
