// `matinee serve` and `matinee edge`, which differ only in the kind of server that they start.
import { setTimeout as sleep } from 'node:timers/promises';
import { isatty } from 'node:tty';
import { openConsole } from '../../booth/console/console.ts';
import { type Invocation, loadSettings } from '../../config/load.ts';
import { SettingsError } from '../../config/setting.ts';
import { localConnection } from '../../listeners/local-terminal.ts';
import { openLog, type ProcessLog } from '../../server/log.ts';
import { type RunningServer, startEdge, startOrigin } from '../../server/server.ts';
import type { Switches } from '../command-table.ts';
import { EXIT, print } from '../output.ts';
import { startUpText } from '../start-up-text.ts';

// Clients get two seconds to take their goodbye, and the whole stop is promised within three.
const STOP_DEADLINE_MS = 2600;

/** Starts the server, prints how to join it, and keeps it running until a signal stops it. */
export async function serve(role: 'origin' | 'edge', invocation: Invocation, { booth }: Switches): Promise<number> {
  const settings = await loadSettings(invocation);
  if (booth && !process.stdout.isTTY) throw new SettingsError('--booth: the console needs a terminal');
  const processLog = await openLog(settings);
  const { log } = processLog;
  const stopping = new AbortController();
  let consoleClosed: Promise<void> | undefined;

  const start = role === 'origin' ? startOrigin : startEdge;
  const starting = start({ settings, log, reread: () => loadSettings(invocation) }).then((server) => {
    print(startUpText(server));
    // Whatever went wrong, it is unlikely to be worse than losing the whole audience.
    process.on('uncaughtException', (error) => log.error({ err: error }, 'an unexpected error was ignored'));
    if (booth) consoleClosed = runConsole(server, processLog, stopping.signal);
    else printNewCodes(server);
    return server;
  });

  await untilStopped(starting);
  log.info('closing');
  stopping.abort();
  const closed = starting.then((server) => Promise.all([consoleClosed, server.close()]));
  await Promise.race([closed, sleep(STOP_DEADLINE_MS)]);
  return EXIT.fine;
}

/** A host who has no booth could learn in no other way of a code that a reload has made. */
function printNewCodes(server: RunningServer): void {
  let known = server.invitations?.list ?? [];
  server.config.on('change', () => {
    const list = server.invitations?.list ?? [];
    if (list.some((each) => each.auto && !known.includes(each))) print(startUpText(server));
    known = list;
  });
}

/**
 * Reloads at SIGHUP, and resolves at SIGTERM or SIGINT, even while the server is still starting.
 * Later signals do nothing: under npm, one Ctrl-C arrives twice.
 */
function untilStopped(starting: Promise<RunningServer>): Promise<unknown> {
  const hadTerminal = isatty(1);
  return new Promise((stop, fail) => {
    starting.catch(fail);
    process.on('SIGTERM', stop).on('SIGINT', stop);
    process.on('SIGHUP', (signal) => {
      // The same signal tells that the terminal window was closed. A reload that fails has been logged.
      if (hadTerminal && !isatty(1)) stop(signal);
      else starting.then(({ config }) => config.reload()).catch(() => {});
    });
  });
}

/** The booth on the host's own terminal. Leaving it leaves the server running, with the log in view again. */
async function runConsole(server: RunningServer, { log, hold }: ProcessLog, signal: AbortSignal): Promise<void> {
  const release = hold();
  await openConsole(localConnection(), { ...server, log, signal });
  release();
  if (!signal.aborted) print(['The booth is closed, and the screening goes on. Ctrl-C ends it.']);
}
