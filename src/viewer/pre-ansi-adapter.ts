import { EventEmitter } from 'node:events';
import { AnsiEmulator } from '../terminal/ansi-emulator.ts';
import type { Connection, ConnectionEvents, TerminalInfo } from '../terminal/connection.ts';
import type { LookChoice } from '../terminal/drawing-modes.ts';
import { DEFAULT_SIZE } from '../terminal/size-and-rect.ts';

// Terminal types from before ANSI, each with the start of its sequence for moving the cursor. The row and the column
// follow it as one byte each, counted from a space. The last types have no such sequence, or one of another form.
const DIALECTS: readonly (readonly [types: RegExp, move: string])[] = [
  [/^((dec-)?vt52|xterm-vt52|h19|z19|st52|atari)$/, '\x1bY'],
  [/^(adm(3a|5|31)|tvi9(10|12|20|25|50)|wy(se)?(30|50|60)|kaypro|osborne)$/, '\x1b='],
  [/^(dumb|glasstty$|lpr$|tty\d|adm(?!36)\d|tvi9[0-2]|vt50h?$|tek40\d\d|hp(term|2\d{3})|hz\d|ibm-?3(1\d\d|27\d))/, ''],
];
// Without cursor movement each picture scrolls up as a whole page, which the eye cannot follow any faster.
const PAGE_INTERVAL_MS = 1000;

/** Makes a terminal from before ANSI look like a VT100 that answers no queries, and sends it only what it has. */
class PreAnsiConnection extends EventEmitter<ConnectionEvents> implements Connection {
  readonly protocol: Connection['protocol'];
  readonly address: string;
  readonly client: string;
  readonly user: string;
  mark?: () => void;
  readonly #inner: Connection;
  readonly #move: string;
  readonly #grid = new AnsiEmulator();
  /** The rows that the terminal shows. */
  #shown: readonly string[] = [];
  #pageTimer: NodeJS.Timeout | undefined;

  constructor(inner: Connection, move: string) {
    super();
    ({ protocol: this.protocol, address: this.address, client: this.client, user: this.user } = inner);
    this.#inner = inner;
    this.#move = move;
    if (inner.mark) this.mark = () => inner.mark?.();
    for (const event of ['resize', 'receipt', 'close'] as const) inner.on(event, () => this.emit(event));
    inner.on('input', (bytes) => {
      // A VT52's arrow keys lack the bracket.
      const keys = Buffer.from(bytes).toString('latin1');
      this.emit('input', Buffer.from(keys.replace(/\x1b(?=[A-D])/g, '\x1b['), 'latin1'));
    });
  }

  /** The last column is left out, since many of these terminals start a new line as soon as it is written. */
  get terminal(): TerminalInfo {
    const { size, interactive } = this.#inner.terminal;
    const cols = Math.max(1, Math.min(size.cols, DEFAULT_SIZE.cols) - 1);
    return { size: { cols, rows: Math.min(size.rows, DEFAULT_SIZE.rows) }, types: ['vt100'], env: {}, interactive };
  }

  get queuedBytes(): number {
    return this.#inner.queuedBytes;
  }

  write(...chunks: Uint8Array[]): void {
    this.#grid.write(Buffer.concat(chunks).toString(), this.terminal.size);
    if (this.#move) this.#sendChanges();
    else this.#pageTimer ??= setTimeout(() => this.#sendPage(), PAGE_INTERVAL_MS).unref();
  }

  close(timeoutMs?: number): Promise<void> {
    clearTimeout(this.#pageTimer);
    const goodbye = this.#grid.lines().join('').trim();
    if (!this.#move && this.#pageTimer) this.#send(`\r\n${goodbye}\r\n`);
    this.#pageTimer = undefined;
    return this.#inner.close(timeoutMs);
  }

  /** Sends each row from its first changed cell to its last, and then puts the cursor where it belongs. */
  #sendChanges(): void {
    const moveTo = (col: number, row: number): string => this.#move + String.fromCharCode(32 + row, 32 + col);
    const lines = this.#grid.lines();
    const changes = lines.map((line, row) => {
      const differs = [...line].map((character, col) => character !== this.#shown[row]?.[col]);
      const first = differs.indexOf(true);
      return first < 0 ? '' : moveTo(first, row) + line.slice(first, differs.lastIndexOf(true) + 1);
    });
    this.#shown = lines;
    if (changes.some(Boolean)) this.#send(changes.join('') + moveTo(this.#grid.col, this.#grid.row));
  }

  #sendPage(): void {
    const lines = this.#grid.lines().map((line) => line.trimEnd());
    this.#pageTimer = undefined;
    if (lines.join() !== this.#shown.join()) this.#send(`\r\n${lines.join('\r\n')}`);
    this.#shown = lines;
  }

  #send(text: string): void {
    this.#inner.write(Buffer.from(text));
  }
}

/** The connection itself, unless its terminal lacks ANSI. A viewer who asks for colour knows better than their TERM. */
export function asAnsi(connection: Connection, chosen: LookChoice): Connection {
  const { types, interactive } = connection.terminal;
  const dialect = DIALECTS.find(([pattern]) => pattern.test(types[0] ?? ''));
  const translated = dialect && interactive && (chosen.colors ?? 'mono') === 'mono';
  return translated ? new PreAnsiConnection(connection, dialect[1]) : connection;
}
