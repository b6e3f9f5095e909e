import { hostname } from 'node:os';
import { SettingsError } from '../config/error.ts';
import { type Invocation, loadSettings } from '../config/load.ts';
import { frontFor } from '../server/frontend/choose.ts';
import { openJournal } from '../server/log.ts';
import type { House, HouseOptions } from '../server/server.ts';
import type { Switches } from './command-table.ts';
import { EXIT } from './failure.ts';
import { print } from './output.ts';
import { runUntilStopped } from './signals.ts';
import { banner } from './start-up-text.ts';

export type HostOptions = Pick<HouseOptions, 'settings' | 'reread' | 'log' | 'makeFront'>;

function announce({ settings, ports, fingerprints, rooms }: House): void {
  const bill = rooms.list().map(({ name, title, feed }) => [name, title ?? feed.status().title] as const);
  print(banner({ settings, ports, fingerprints, bill, hostname: hostname() }));
}

/** Runs a house as a command: opens it, prints how to join, and keeps it open until a signal says otherwise. */
export async function host(
  invocation: Invocation,
  switches: Switches,
  open: (options: HostOptions) => Promise<House>,
): Promise<number> {
  const reread = (): ReturnType<typeof loadSettings> => loadSettings(invocation);
  const settings = await reread();
  if (switches.booth && !process.stdout.isTTY) throw new SettingsError('--booth: the console needs a terminal');
  const journal = await openJournal(settings);
  const { log } = journal;

  const opening = (async () => {
    const house = await open({ settings, reread, log, makeFront: await frontFor(settings) });
    announce(house);
    const desk = switches.booth ? (await import('./host-console.ts')).openHostConsole(house, journal) : undefined;
    return {
      reload: () => house.reload(),
      close: async () => void (await Promise.all([desk?.close(), house.close()])),
    };
  })();
  await runUntilStopped(opening, log);
  return EXIT.fine;
}
