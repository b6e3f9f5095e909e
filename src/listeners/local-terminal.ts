import { openSync } from 'node:fs';
import { ReadStream } from 'node:tty';
import type { Connection } from '../terminal/connection.ts';
import { BaseConnection, TERMINAL_VARIABLES } from './base-connection.ts';
import { HANG_UP_MS } from './socket/graceful-close.ts';

/** Standard input may be carrying the film, and the keys are then read from the controlling terminal. */
function openKeyboard(): ReadStream | undefined {
  if (process.stdin.isTTY) return process.stdin;
  try {
    return new ReadStream(openSync('/dev/tty', 'r'));
  } catch {
    return undefined;
  }
}

class LocalConnection extends BaseConnection implements Connection {
  readonly protocol = 'local';
  readonly #screen = process.stdout;
  readonly #keyboard = this.#screen.isTTY ? openKeyboard() : undefined;
  #open = true;

  constructor() {
    super({ address: 'local', client: 'this terminal', user: '' });
    this.terminal.interactive = this.#keyboard !== undefined;
    this.terminal.addType(process.env.TERM ?? '');
    for (const name of TERMINAL_VARIABLES) this.terminal.setVariable(name, process.env[name] ?? '');
    this.#onResize();
    // The error listeners stay for good, since a terminal that has gone fails every later write too.
    this.#screen.on('resize', this.#onResize).on('error', this.#end);
    this.#keyboard?.on('error', this.#end).on('end', this.#end).on('data', this.#onKeys).setRawMode(true).resume();
  }

  get queuedBytes(): number {
    return this.#screen.writableLength;
  }

  write(...chunks: Uint8Array[]): void {
    if (this.#open) this.#screen.write(Buffer.concat(chunks));
  }

  async close(timeoutMs = HANG_UP_MS): Promise<void> {
    if (!this.#open) return;
    await new Promise<void>((resolve) => {
      setTimeout(resolve, timeoutMs).unref();
      this.#screen.write('', () => resolve());
    });
    this.#end();
  }

  readonly #onKeys = (bytes: Buffer): void => void this.emit('input', bytes);

  readonly #onResize = (): void => this.resize(this.#screen.columns, this.#screen.rows);

  readonly #end = (): void => {
    if (!this.#open) return;
    this.#open = false;
    this.#screen.off('resize', this.#onResize);
    this.#keyboard?.off('data', this.#onKeys).pause().setRawMode(false);
    if (this.#keyboard !== process.stdin) this.#keyboard?.destroy();
    this.emit('close');
  };
}

/** This process's own terminal, in raw mode until it is closed. It is not interactive when output is redirected. */
export function localConnection(): Connection {
  return new LocalConnection();
}
