import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import type { Rooms } from '../../screening/room-interface.ts';
import { type Capabilities, detect, type Replies } from '../../terminal/capabilities.ts';
import { type Connection, GOODBYE_TIMEOUT_MS } from '../../terminal/connection.ts';
import type { LookChoice } from '../../terminal/drawing-modes.ts';
import { parseUser } from '../../terminal/user-name-options.ts';
import type { Rate } from '../../time/token-bucket.ts';
import { InputReader } from '../../viewer/input-reader.ts';
import { asAnsi } from '../../viewer/pre-ansi-adapter.ts';
import { TerminalHandshake } from '../../viewer/terminal-handshake.ts';
import type { Booth } from '../booth.ts';
import { openBlessedScreen } from './blessed-screen.ts';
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
// The console is drawn for the terminal as it is known at the start, so it waits longer for replies than a film does.
const HANDSHAKE_MS = 1000;
// An operator may paste a whole line.
const KEYS: Rate = { perSecond: 4096, burst: 4096 };

/** Asks the terminal what it is. Its replies never reach `onKey`, however late they come. */
async function identify(
  connection: Connection,
  chosen: LookChoice,
  onKey: (key: string) => void,
): Promise<Capabilities> {
  const replies = await new Promise<Replies>((resolve) => {
    const handshake = new TerminalHandshake(connection, () => resolve(handshake.replies));
    const reader = new InputReader((input) => (input.type === 'key' ? onKey(input.key) : handshake.take(input)), {
      keyRate: KEYS,
    });
    connection.on('input', (bytes) => reader.push(bytes));
    handshake.begin(HANDSHAKE_MS);
    if (handshake.over) resolve({});
  });
  return detect(connection.terminal, { replies, chosen });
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

async function operate(connection: Connection, options: ConsoleOptions, end: AbortController): Promise<void> {
  const { booth, rooms } = options;
  const names = rooms.list().map(({ name }) => name);
  const words = parseUser(connection.user, names);
  const model = new ConsoleModel(booth, words.room);
  let stale = true;
  let previewAt = '';
  const changed = (): void => {
    stale = true;
  };
  const keys = new KeyHandler(model, { changed, leave: () => end.abort() });
  // Keys wait for the first report, which tells the room that they work.
  const ready = model.readRooms();
  const settled = Promise.allSettled([ready]);
  const terminal = await identify(
    connection,
    words.look,
    (key) => void settled.then(() => end.signal.aborted || keys.press(key)),
  );
  const display = await openBlessedScreen(connection, terminal);
  const { screen } = display;
  const view = new ConsoleView(display, terminal);
  const preview = new Preview(display);
  const pacer = new DrawPacer(connection);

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
  try {
    await ready;
    await Promise.race([
      repeat(() => model.readRooms().then(changed), ROOMS_INTERVAL_MS, end.signal),
      repeat(() => model.readViewers().then(changed), VIEWERS_INTERVAL_MS, end.signal),
      repeat(() => model.readMessages().then(changed), ROOMS_INTERVAL_MS, end.signal),
      repeat(draw, DRAW_INTERVAL_MS, end.signal),
    ]);
  } finally {
    end.abort();
    preview.follow(undefined);
    display.close();
  }
}

/** Runs the console on an operator's terminal, then restores the terminal and hangs up. Never rejects. */
export async function openConsole(client: Connection, options: ConsoleOptions): Promise<void> {
  const connection = asAnsi(client, parseUser(client.user, []).look);
  const { log, signal } = options;
  const end = new AbortController();
  const stop = (): void => end.abort();
  connection.once('close', stop);
  signal?.addEventListener('abort', stop, { signal: end.signal });
  if (signal?.aborted) stop();
  try {
    await operate(connection, options, end);
  } catch (error) {
    log.error({ err: error, address: connection.address }, 'the console failed');
  }
  // A shutdown cannot wait for a terminal that is not reading.
  const hurry = (): void => void connection.close();
  signal?.addEventListener('abort', hurry);
  await connection.close(signal?.aborted ? undefined : GOODBYE_TIMEOUT_MS);
  signal?.removeEventListener('abort', hurry);
}
