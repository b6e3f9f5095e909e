import { EventEmitter } from 'node:events';
import type { Connection, ConnectionEvents, Protocol } from '../../src/terminal/connection.ts';
import { Screen } from '../support/screen.ts';
import { until } from '../support/wait.ts';

export interface MemoryConnectionOptions {
  cols?: number;
  rows?: number;
  user?: string;
  term?: string;
  protocol?: Protocol;
  interactive?: boolean;
  /** The terminal's replies are held back until `answer` is called. */
  silent?: boolean;
}

/** A connection in memory with a real terminal emulator at its far end. */
export class MemoryConnection extends EventEmitter<ConnectionEvents> implements Connection {
  readonly address = '192.0.2.1';
  readonly client = 'memory';
  readonly protocol: Protocol;
  readonly user: string;
  readonly terminal;
  readonly screen: Screen;
  queuedBytes = 0;
  closed = false;
  /** Protocol marks that the server has sent. */
  marks = 0;
  /** All that the server has sent, a character for each byte. */
  output = '';
  /** Replies made after the connection closed, which a shell would have read. */
  strays = '';
  #held: string[] | undefined;

  constructor(options: MemoryConnectionOptions = {}) {
    super();
    const { cols = 80, rows = 24, interactive = true, term = interactive ? 'xterm-256color' : '' } = options;
    this.protocol = options.protocol ?? 'telnet';
    this.user = options.user ?? '';
    this.terminal = { size: { cols, rows }, types: term ? [term] : [], env: {}, interactive };
    this.screen = new Screen({ cols, rows });
    if (options.silent) this.hold();
    this.screen.terminal.onData((reply) => (this.#held ? this.#held.push(reply) : this.type(reply)));
  }

  write(...chunks: Uint8Array[]) {
    if (this.closed) return;
    const bytes = Buffer.concat(chunks);
    this.output += bytes.toString('latin1');
    this.screen.write(bytes);
  }

  mark() {
    this.marks++;
    this.screen.write('').then(() => this.emit('receipt'));
  }

  async close() {
    if (this.closed) return;
    this.closed = true;
    this.emit('close');
  }

  type(keys: string) {
    if (this.closed) this.strays += keys;
    else this.emit('input', Buffer.from(keys, 'latin1'));
  }

  resize(cols: number, rows: number) {
    this.terminal.size = { cols, rows };
    this.screen.terminal.resize(cols, rows);
    this.emit('resize');
  }

  get held(): readonly string[] {
    return this.#held ?? [];
  }

  hold() {
    this.#held = [];
  }

  answer() {
    const held = this.held;
    this.#held = undefined;
    for (const reply of held) this.type(reply);
  }

  shows(wanted: string | RegExp) {
    return this.screen.shows(wanted);
  }

  async hides(text: string) {
    await until(
      () => !this.screen.text().includes(text),
      () => `"${text}" to leave this screen:\n${this.screen.text()}`,
    );
  }

  /** Resolves once the half cell, by default the middle one, is near this colour. */
  async sees(rgb: number[], x = this.terminal.size.cols >> 1, y = this.terminal.size.rows - 1) {
    await until(
      () => this.screen.pixel(x, y).every((value, i) => Math.abs(value - rgb[i]) < 48),
      () => `${rgb} in place of ${this.screen.pixel(x, y)}`,
    );
  }

  /** Resolves once the server has hung up and all its output is on the screen. */
  async gone() {
    await until(() => this.closed, 'the server to hang up');
    await this.screen.write('');
  }
}
