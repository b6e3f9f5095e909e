import { localConnection } from '../listeners/local-terminal.ts';
import { Consoles } from '../server/consoles.ts';
import type { Journal } from '../server/log.ts';
import type { House } from '../server/server.ts';
import { print } from './output.ts';

/** The booth on the host's own terminal. Leaving it leaves the screening running, with the log in view again. */
export function openHostConsole({ booth, rooms }: House, journal: Journal): { close(): Promise<void> } {
  const consoles = new Consoles({ booth, rooms, log: journal.log });
  const release = journal.hold();
  let closing = false;
  const done = consoles.open(localConnection()).then(() => {
    release();
    if (!closing) print(['The booth is closed, and the screening goes on. Ctrl-C ends it.']);
  });
  return {
    async close() {
      closing = true;
      await Promise.all([consoles.close(), done]);
    },
  };
}
