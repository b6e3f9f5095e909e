import { setTimeout as sleep } from 'node:timers/promises';
import type Blessed from 'blessed';
import type { Logger } from 'pino';
import type { Rooms } from '../../screening/room.ts';
import { detect } from '../../terminal/capabilities.ts';
import type { Connection } from '../../terminal/connection.ts';
import { parseUser } from '../../terminal/user-name-options.ts';
import { type BlessedScreen, openBlessedScreen } from '../../viewer/blessed-screen.ts';
import type { Booth } from '../booth.ts';
import { KeyHandler } from './key-handler.ts';
import { inside, planFor } from './layout.ts';
import { ConsoleModel } from './model.ts';
import { Pace } from './pace.ts';
import { Preview } from './preview.ts';
import { ConsoleView } from './view.ts';

export interface ConsoleOptions {
  readonly booth: Booth;
  /** For the preview alone. */
  readonly rooms: Rooms;
  readonly log: Logger;
  /** Closes the console from outside. */
  readonly signal?: AbortSignal;
}

const DRAW_INTERVAL_MS = 100;
const ROOMS_INTERVAL_MS = 500;
const VIEWERS_INTERVAL_MS = 1500;

/** The character typed, or the name of a key that types none. Blessed reports Enter twice, once as `return`. */
function nameOf(character: string | undefined, key: Blessed.Widgets.Events.IKeyEventArg): string | undefined {
  if (character !== undefined && !/\p{Cc}/u.test(character)) return character;
  return key.name === 'return' ? undefined : key.name === 'linefeed' ? 'enter' : key.full;
}

/** Does the work again and again, with a pause between, until the signal aborts. */
async function repeat(work: () => unknown, pauseMs: number, signal: AbortSignal): Promise<void> {
  while (!signal.aborted) {
    await work();
    await sleep(pauseMs, undefined, { signal }).catch(() => {});
  }
}

async function operate(
  connection: Connection,
  display: BlessedScreen,
  options: ConsoleOptions,
  end: AbortController,
): Promise<void> {
  const { booth, rooms } = options;
  const { screen, look } = display;
  const names = rooms.list().map(({ name }) => name);
  const desk = new ConsoleModel(booth, parseUser(connection.user, names).room);
  const view = new ConsoleView(display, detect(connection.terminal, { chosen: look }));
  const preview = new Preview(display);
  const pace = new Pace(connection);
  let stale = true;
  let layout = '';
  const changed = (): void => {
    stale = true;
  };
  const controls = new KeyHandler(desk, { changed, leave: () => end.abort() });

  function draw(): void {
    if (!pace.ready) return;
    const plan = planFor(connection.terminal.size);
    const place = controls.sheet || !desk.room ? undefined : plan.preview;
    // Blessed knows nothing of the preview, so it has to start from a clear screen when that comes or goes.
    if (layout !== JSON.stringify(place ?? null)) {
      layout = JSON.stringify(place ?? null);
      screen.realloc();
      preview.forget();
      stale = true;
    }
    if (stale) view.draw(plan, desk, controls);
    preview.follow(place && rooms.list().find(({ name }) => name === desk.room?.name)?.feed);
    if ((place && preview.draw(inside(place))) || stale) pace.drawn();
    stale = false;
  }

  screen.program.hideCursor();
  screen.on('resize', () => {
    layout = '';
  });
  const ready = desk.readRooms();
  screen.on('keypress', (character, key) => {
    const name = nameOf(character, key);
    if (name !== undefined)
      ready.then(
        () => controls.press(name),
        () => {},
      );
  });
  try {
    await ready;
    await Promise.race([
      repeat(() => desk.readRooms().then(changed), ROOMS_INTERVAL_MS, end.signal),
      repeat(() => desk.readViewers().then(changed), VIEWERS_INTERVAL_MS, end.signal),
      repeat(draw, DRAW_INTERVAL_MS, end.signal),
    ]);
  } finally {
    end.abort();
    preview.follow(undefined);
  }
}

/** Runs the console on an operator's terminal, then restores the terminal and hangs up. Never rejects. */
export async function openConsole(connection: Connection, options: ConsoleOptions): Promise<void> {
  const { log, signal } = options;
  const end = new AbortController();
  const stop = (): void => end.abort();
  connection.once('close', stop);
  signal?.addEventListener('abort', stop, { signal: end.signal });
  if (signal?.aborted) stop();
  try {
    const display = await openBlessedScreen(connection);
    await operate(connection, display, options, end).finally(display.close);
  } catch (error) {
    log.error({ err: error, address: connection.address }, 'the console failed');
  }
  await connection.close();
}
