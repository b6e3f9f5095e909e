import type { TestContext } from 'node:test';
import xterm from '@xterm/headless';
import { BLOCK_SHAPES, GRID } from '../../src/listeners/web/page/block-shapes.js';
import { type Client, type ClientOptions, command, raw, ssh, TRUECOLOR, telnet } from './clients.ts';
import { until } from './wait.ts';

const CLIENTS = { ssh, telnet, raw, command };

const CUBE = [0, 95, 135, 175, 215, 255];
const PALETTE = [
  ...[0x000000, 0xaa0000, 0x00aa00, 0xaa5500, 0x0000aa, 0xaa00aa, 0x00aaaa, 0xaaaaaa],
  ...[0x555555, 0xff5555, 0x55ff55, 0xffff55, 0x5555ff, 0xff55ff, 0x55ffff, 0xffffff],
  ...Array.from({ length: 216 }, (_, i) => (CUBE[(i / 36) | 0] << 16) | (CUBE[((i / 6) | 0) % 6] << 8) | CUBE[i % 6]),
  ...Array.from({ length: 24 }, (_, i) => (8 + 10 * i) * 0x010101),
];

// The share of the upper and the lower half of a cell that each glyph inks.
const INK: Record<string, number[]> = { '': [0, 0], '░': [0.25, 0.25], '▒': [0.5, 0.5], '▓': [0.75, 0.75] };
for (const [point, { rows }] of BLOCK_SHAPES) {
  const share = (half: number[]) =>
    half.map((bits) => bits.toString(2).replaceAll('0', '')).join('').length / (half.length * GRID.across);
  INK[String.fromCodePoint(point)] = [share(rows.slice(0, GRID.down / 2)), share(rows.slice(GRID.down / 2))];
}
const TEXT_INK = [0.2, 0.2];

/** A real terminal emulator, whose screen can be read back as text or pixels. */
export class Screen {
  readonly terminal: xterm.Terminal;
  /** Called whenever all that has arrived is on the screen. */
  onParsed = () => {};
  #unparsed = 0;
  #cell: xterm.IBufferCell;

  /** `cooked` turns LF into CR LF, as a tty in line mode does. */
  constructor({ cols = 80, rows = 24, cooked = false } = {}) {
    this.terminal = new xterm.Terminal({ cols, rows, convertEol: cooked, allowProposedApi: true, logLevel: 'off' });
    this.#cell = this.terminal.buffer.active.getNullCell();
  }

  /** Resolves once the output is on the screen. */
  write(output: string | Uint8Array): Promise<void> {
    this.#unparsed++;
    return new Promise((resolve) =>
      this.terminal.write(output, () => {
        if (--this.#unparsed === 0) this.onParsed();
        resolve();
      }),
    );
  }

  lines(): string[] {
    const screen = this.terminal.buffer.active;
    const line = (row: number) => screen.getLine(screen.baseY + row)?.translateToString(true) ?? '';
    return Array.from({ length: this.terminal.rows }, (_, row) => line(row));
  }

  text(): string {
    return this.lines().join('\n');
  }

  /** A cell's glyph, and the colours of its ink and its paper as 0xRRGGBB. */
  cell(col: number, row: number): { glyph: string; fg: number; bg: number } {
    const screen = this.terminal.buffer.active;
    const cell = screen.getLine(screen.baseY + row)?.getCell(col, this.#cell);
    if (!cell) throw new RangeError(`cell ${col}, ${row} is off the screen`);
    const fg = cell.isFgRGB() ? cell.getFgColor() : PALETTE[cell.isFgDefault() ? 7 : cell.getFgColor()];
    const bg = cell.isBgRGB() ? cell.getBgColor() : PALETTE[cell.isBgDefault() ? 0 : cell.getBgColor()];
    const glyph = cell.getChars();
    return cell.isInverse() ? { glyph, fg: bg, bg: fg } : { glyph, fg, bg };
  }

  /** [r, g, b] of the half cell at column `x` and half row `y`. */
  pixel(x: number, y: number): number[] {
    const { glyph, fg, bg } = this.cell(x, y >> 1);
    const ink = (INK[glyph] ?? TEXT_INK)[y & 1];
    const mix = (shift: number) => ink * ((fg >> shift) & 255) + (1 - ink) * ((bg >> shift) & 255);
    return [mix(16), mix(8), mix(0)];
  }

  /** RGB bytes of a rectangle of half cells; the whole screen by default. */
  pixels({ x = 0, y = 0, width = this.terminal.cols, height = this.terminal.rows * 2 } = {}): Uint8Array {
    const rgb = new Uint8Array(width * height * 3);
    for (let row = 0; row < height; row++) {
      for (let col = 0; col < width; col++) rgb.set(this.pixel(x + col, y + row), (row * width + col) * 3);
    }
    return rgb;
  }

  /** Resolves once the screen shows this. A failure prints the screen. */
  async shows(wanted: string | RegExp, deadlineMs?: number): Promise<void> {
    const check = () => (typeof wanted === 'string' ? this.text().includes(wanted) : wanted.test(this.text()));
    await until(check, () => `${wanted} on this screen:\n${this.text()}`, deadlineMs);
  }
}

export interface ViewerOptions extends Partial<ClientOptions> {
  via: keyof typeof CLIENTS;
  /** The terminal answers no query. */
  mute?: boolean;
  cooked?: boolean;
  /** Keep all output, for `recorded`. */
  record?: boolean;
}

/** A client joined to a screen. Unless told otherwise it is 80x24 and announces truecolor. */
export class Viewer extends Screen {
  readonly client: Client;
  readonly startedAt = performance.now();
  /** Resolves to the exit status, if any, once the client has ended and its last output is on the screen. */
  readonly closed: Promise<number | undefined>;
  #recording: Buffer[] = [];

  constructor(options: ViewerOptions) {
    const { via, cols = 80, rows = 24, mute = via === 'raw', cooked = via === 'raw', record = false } = options;
    super({ cols, rows, cooked });
    this.client = CLIENTS[via]({ ...TRUECOLOR, ...options, cols, rows }, (output) => {
      if (record) this.#recording.push(Buffer.from(output));
      this.write(output);
    });
    if (!mute) this.terminal.onData((answer) => this.send(answer));
    this.closed = this.client.closed.then((status) => this.write('').then(() => status));
  }

  send(keys: string | Uint8Array): void {
    this.client.send(keys);
  }

  resize(cols: number, rows: number): void {
    this.terminal.resize(cols, rows);
    this.client.resize(cols, rows);
  }

  recorded(): Buffer {
    return Buffer.concat(this.#recording);
  }

  async close(): Promise<void> {
    this.client.close();
    await this.closed;
  }
}

/** A viewer who leaves when the test ends. */
export function watch(t: TestContext, options: ViewerOptions): Viewer {
  const viewer = new Viewer(options);
  t.after(() => viewer.close());
  return viewer;
}
