import { setTimeout as sleep } from 'node:timers/promises';
import { isatty } from 'node:tty';
import type { Logger } from 'pino';

// Clients get two seconds to take their goodbye, and the whole stop is promised within three.
const STOP_DEADLINE_MS = 2600;

export interface Running {
  reload(): Promise<void>;
  close(): Promise<void>;
}

/** Resolves at the first of these signals. Later ones do nothing: under npm, one Ctrl-C arrives twice. */
export function signalled(...signals: NodeJS.Signals[]): Promise<void> {
  return new Promise((resolve) => {
    for (const signal of signals) process.on(signal, () => resolve());
  });
}

/** Reloads at SIGHUP, and closes at SIGTERM or SIGINT. Signals are heard while the house is still opening. */
export async function runUntilStopped(house: Running | Promise<Running>, log: Logger): Promise<void> {
  const opening = Promise.resolve(house);
  const hadTerminal = isatty(1);
  await new Promise<void>((stop, fail) => {
    opening.then(() => {
      // The last line of defence: whatever went wrong, it is unlikely to be worse than losing the whole audience.
      process.on('uncaughtException', (error) => log.error({ err: error }, 'an unexpected error was ignored'));
    }, fail);
    signalled('SIGTERM', 'SIGINT').then(stop);
    process.on('SIGHUP', () => {
      // The same signal tells that the terminal window was closed. The house logs a reload that fails.
      if (hadTerminal && !isatty(1)) stop();
      else opening.then((open) => open.reload()).catch(() => {});
    });
  });
  log.info('closing');
  await Promise.race([opening.then((open) => open.close()), sleep(STOP_DEADLINE_MS)]);
}
