import { InlineImage } from './inline-image.js';
import { installRenderer } from './renderer.js';
import { Terminal } from './xterm.js';
import { Unicode11Addon } from './xterm-unicode.js';

// Narrow enough for a fine picture, wide enough to read the subtitles.
const CELL_WIDTH_PX = 7;
const MIN_COLS = 64;
const MAX_COLS = 200;
const MAX_ROWS = 200;

/**
 * @typedef {object} ScreenEvents
 * @property {(text: string) => void} input Keys, clicks, and the terminal's replies.
 * @property {() => void} resized
 */

/**
 * Tab, the function keys and shortcuts stay the browser's, so that the terminal is no trap.
 * @param {KeyboardEvent} event
 */
function isForTerminal(event) {
  const shortcut = (event.ctrlKey || event.metaKey || event.altKey) && !event.getModifierState('AltGraph');
  return !shortcut && !/^(Tab|F\d+)$/.test(event.key);
}

/** An xterm.js terminal that fills an element. */
export class Screen {
  #terminal = new Terminal({ scrollback: 0, logLevel: 'off', allowProposedApi: true });
  #image = new InlineImage(this.#terminal);
  #element;
  #area = { width: 0, height: 0 };

  /**
   * @param {HTMLElement} element
   * @param {ScreenEvents} host
   */
  constructor(element, host) {
    const terminal = this.#terminal;
    this.#element = element;
    // By its own tables an emoji takes one cell, where the server leaves it two.
    terminal.loadAddon(new Unicode11Addon());
    terminal.unicode.activeVersion = '11';
    this.#fit();
    installRenderer(terminal, this.#image, () => this.#area);
    terminal.open(element);
    // A phone has buttons for the few keys, and its keyboard would cover the film.
    Object.assign(terminal.textarea ?? {}, { inputMode: 'none', ariaLabel: 'The screening' });
    terminal.attachCustomKeyEventHandler(isForTerminal);
    // Unless the lobby has asked for it, the wheel scrolls the page; xterm.js would make arrow keys of it.
    element.addEventListener(
      'wheel',
      (event) => terminal.modes.mouseTrackingMode === 'none' && event.stopPropagation(),
      true,
    );
    terminal.onData(host.input);
    terminal.onResize(host.resized);
    new ResizeObserver(() => this.#fit()).observe(element);
  }

  /** As `120x30`. */
  get size() {
    return `${this.#terminal.cols}x${this.#terminal.rows}`;
  }

  focus() {
    this.#terminal.focus();
  }

  /** @param {Uint8Array} bytes */
  write(bytes) {
    this.#terminal.write(bytes);
  }

  /**
   * Empties the screen.
   * @returns {Promise<string>} The text that it held once all was parsed.
   */
  clear() {
    const terminal = this.#terminal;
    return new Promise((resolve) =>
      terminal.write('', () => {
        const { active } = terminal.buffer;
        const lines = Array.from({ length: active.length }, (_, row) => active.getLine(row)?.translateToString(true));
        this.#image.remove();
        terminal.reset();
        resolve(lines.join(' ').replace(/\s+/g, ' ').trim());
      }),
    );
  }

  #fit() {
    const { clientWidth: width, clientHeight: height } = this.#element;
    if (width === 0) return;
    const cols = Math.min(MAX_COLS, Math.max(MIN_COLS, Math.round(width / CELL_WIDTH_PX)));
    // A cell is twice as tall as it is wide.
    const rows = Math.min(MAX_ROWS, Math.max(1, Math.round((cols * height) / width / 2)));
    this.#area = { width, height };
    this.#terminal.resize(cols, rows);
  }
}
