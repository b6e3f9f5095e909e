import { setTimeout as sleep } from 'node:timers/promises';
import type Blessed from 'blessed';
import type { Logger } from 'pino';
import type { Rooms } from '../../screening/room.ts';
import { detect } from '../../terminal/capabilities.ts';
import type { Connection } from '../../terminal/connection.ts';
import { parseUser } from '../../terminal/user-name-options.ts';
import type { Booth } from '../booth.ts';
import { type BlessedScreen, openBlessedScreen } from './blessed-screen.ts';
import { KeyHandler } from './key-handler.ts';
import { ConsoleModel } from './model.ts';
import { Preview } from './preview.ts';
import { ConsoleView, consoleLayout, inside } from './view.ts';

export interface ConsoleOptions {
  readonly booth: Booth;
  /** Only the preview reads these; all else goes through the booth's commands. */
  readonly rooms: Rooms;
  readonly log: Logger;
  /** Closes the console from outside. */
  readonly signal?: AbortSignal;
}

const DRAW_INTERVAL_MS = 100;
const ROOMS_INTERVAL_MS = 500;
const VIEWERS_INTERVAL_MS = 1500;
// A client that returns no receipts gets a drawing this often.
const RECEIPT_PATIENCE_MS = 3000;

/** The character typed, or the keymap's name for a key that types none. Blessed reports Enter twice, once as `return`. */
function nameOf(character: string | undefined, key: Blessed.Widgets.Events.IKeyEventArg): string | undefined {
  if (character !== undefined && !/\p{Cc}/u.test(character)) return character;
  if (key.name === 'return') return undefined;
  if (key.name === 'linefeed') return 'enter';
  return key.full?.replace(/^C-/, 'ctrl-').replace(/^S-/, 'shift-').replace(/^page/, 'page-');
}

/** Does the work again and again, with a pause between, until the signal aborts. */
async function repeat(work: () => unknown, pauseMs: number, signal: AbortSignal): Promise<void> {
  while (!signal.aborted) {
    await work();
    await sleep(pauseMs, undefined, { signal }).catch(() => {});
  }
}

/** Keeps one drawing in flight and none behind it, so that keys answer promptly on a slow link. */
class DrawPacer {
  readonly #connection: Connection;
  #markedAtMs: number | undefined;

  constructor(connection: Connection) {
    this.#connection = connection.on('receipt', () => {
      this.#markedAtMs = undefined;
    });
  }

  /** The terminal has taken the last drawing. */
  get ready(): boolean {
    const awaited = this.#markedAtMs !== undefined && performance.now() - this.#markedAtMs < RECEIPT_PATIENCE_MS;
    return this.#connection.queuedBytes === 0 && !awaited;
  }

  drawn(): void {
    if (!this.#connection.mark) return;
    this.#markedAtMs = performance.now();
    this.#connection.mark();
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
  const model = new ConsoleModel(booth, parseUser(connection.user, names).room);
  const view = new ConsoleView(display, detect(connection.terminal, { chosen: look }));
  const preview = new Preview(display);
  const pacer = new DrawPacer(connection);
  let stale = true;
  let previewAt = '';
  const changed = (): void => {
    stale = true;
  };
  const keys = new KeyHandler(model, { changed, leave: () => end.abort() });

  function draw(): void {
    if (!pacer.ready) return;
    const layout = consoleLayout(connection.terminal.size);
    const place = keys.sheet || !model.room ? undefined : layout.preview;
    // Blessed knows nothing of the preview, so it has to start from a clear screen when that comes or goes.
    if (previewAt !== JSON.stringify(place ?? null)) {
      previewAt = JSON.stringify(place ?? null);
      screen.realloc();
      preview.forget();
      stale = true;
    }
    if (stale) view.draw(layout, model, keys);
    preview.follow(place && rooms.list().find(({ name }) => name === model.room?.name)?.feed);
    if ((place && preview.draw(inside(place))) || stale) pacer.drawn();
    stale = false;
  }

  screen.program.hideCursor();
  screen.on('resize', () => {
    previewAt = '';
  });
  const ready = model.readRooms();
  screen.on('keypress', (character, key) => {
    const name = nameOf(character, key);
    // A failure to read the rooms is reported below, where `ready` is awaited.
    if (name !== undefined) void Promise.allSettled([ready]).then(() => keys.press(name));
  });
  try {
    await ready;
    await Promise.race([
      repeat(() => model.readRooms().then(changed), ROOMS_INTERVAL_MS, end.signal),
      repeat(() => model.readViewers().then(changed), VIEWERS_INTERVAL_MS, end.signal),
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
