import { Painter } from './painter.js';
import { takeSnapshot } from './snapshot.js';
import { Terminal } from './xterm.js';

// Narrow enough for a fine picture, wide enough to read the subtitles.
const CELL_WIDTH_PX = 7;
const MIN_COLS = 64;
const MAX_COLS = 200;
const MAX_ROWS = 200;
const [LEFT_BUTTON, WHEEL_UP, WHEEL_DOWN] = [0, 64, 65];

/**
 * @typedef {object} ScreenHost
 * @property {(text: string) => void} input Clicks, and the terminal's replies.
 * @property {() => void} resized
 * @property {() => number} delayMs How long to hold the picture back, so that it meets its sound.
 */

/** An xterm.js terminal that fills an element. */
export class Screen {
  #terminal = new Terminal({ scrollback: 0, allowProposedApi: true, logLevel: 'off' });
  #element;
  #painter;
  #host;
  #unparsed = 0;

  /**
   * @param {HTMLElement} element
   * @param {ScreenHost} host
   */
  constructor(element, host) {
    this.#element = element;
    this.#painter = new Painter(element);
    this.#host = host;
    this.#fit();
    this.#terminal.onData(host.input);
    this.#terminal.onResize(host.resized);
    new ResizeObserver(() => this.#fit()).observe(element);
    element.addEventListener('click', (event) => this.#press(event, LEFT_BUTTON));
    element.addEventListener('wheel', (event) => this.#press(event, event.deltaY < 0 ? WHEEL_UP : WHEEL_DOWN));
    document.addEventListener('visibilitychange', () => this.#show(performance.now()));
  }

  /** As `120x30`. */
  get size() {
    return `${this.#terminal.cols}x${this.#terminal.rows}`;
  }

  /**
   * The bytes are parsed at once and only their painting waits, so the server takes no delay for a slow link.
   * @param {Uint8Array} bytes
   */
  write(bytes) {
    const due = performance.now() + this.#host.delayMs();
    this.#unparsed++;
    this.#terminal.write(bytes, () => {
      if (--this.#unparsed === 0) this.#show(due);
    });
  }

  /**
   * Empties the screen.
   * @returns {Promise<string>} The text that it held once all was parsed.
   */
  async clear() {
    const terminal = this.#terminal;
    await new Promise((resolve) => terminal.write('', () => resolve(undefined)));
    const { active } = terminal.buffer;
    const lines = Array.from({ length: active.length }, (_, row) => active.getLine(row)?.translateToString(true));
    terminal.reset();
    this.#show(performance.now());
    return lines.join(' ').replace(/\s+/g, ' ').trim();
  }

  /** @param {number} due */
  #show(due) {
    if (!document.hidden) this.#painter.show(takeSnapshot(this.#terminal), due);
  }

  #fit() {
    const { clientWidth, clientHeight } = this.#element;
    if (clientWidth === 0) return;
    const cols = Math.min(MAX_COLS, Math.max(MIN_COLS, Math.round(clientWidth / CELL_WIDTH_PX)));
    // A cell is twice as tall as it is wide.
    const rows = Math.min(MAX_ROWS, Math.max(1, Math.round((cols * clientHeight) / clientWidth / 2)));
    this.#terminal.resize(cols, rows);
  }

  /**
   * Reports a press in xterm's SGR form, if the server has asked for the mouse.
   * @param {MouseEvent} event
   * @param {number} button
   */
  #press(event, button) {
    const { cols, rows, modes } = this.#terminal;
    if (modes.mouseTrackingMode === 'none') return;
    const { left, top, width, height } = this.#element.getBoundingClientRect();
    const col = Math.floor(((event.clientX - left) / width) * cols) + 1;
    const row = Math.floor(((event.clientY - top) / height) * rows) + 1;
    event.preventDefault();
    this.#host.input(`\x1b[<${button};${col};${row}M`);
  }
}
