/** @import { Terminal } from './xterm.js' */
import { Painter } from './painter.js';
import { takeSnapshot } from './snapshot.js';

/**
 * The parts of a terminal that xterm.js's own renderer addons use too. They are not public, so its version is pinned.
 * @typedef {object} Core
 * @property {(listener: () => void) => void} onWillOpen
 * @property {HTMLElement} screenElement
 * @property {{ setRenderer(renderer: object): void }} _renderService
 */

// A renderer must answer these. This one draws no cursor or selection, and all of the screen each time.
const IGNORED = [
  ...['onRequestRedraw', 'clear', 'dispose', 'handleResize', 'handleCharSizeChanged', 'handleDevicePixelRatioChange'],
  ...['handleBlur', 'handleFocus', 'handleSelectionChanged', 'handleCursorMove'],
];

/**
 * A renderer for xterm.js that can keep up with a film. The DOM renderer makes an element for each change of colours
 * and the WebGL one a glyph for each pair, and a frame brings thousands: both take several frames' time for one.
 * Load it before the terminal is opened.
 */
export class FilmAddon {
  #area;
  #delayMs;

  /**
   * @param {() => { width: number, height: number }} area What the terminal is stretched over, in CSS pixels.
   * @param {() => number} delayMs How long to hold the picture back. Parsing never waits, so receipts stay prompt.
   */
  constructor(area, delayMs) {
    this.#area = area;
    this.#delayMs = delayMs;
  }

  /** @param {Terminal} terminal */
  activate(terminal) {
    const core = /** @type {Terminal & { _core: Core }} */ (terminal)._core;
    core.onWillOpen(() => {
      const painter = new Painter(core.screenElement);
      const area = this.#area;
      core._renderService.setRenderer({
        ...Object.fromEntries(IGNORED.map((name) => [name, () => {}])),
        renderRows: () => painter.show(takeSnapshot(terminal), this.#delayMs()),
        get dimensions() {
          const canvas = area();
          return {
            css: { canvas, cell: { width: canvas.width / terminal.cols, height: canvas.height / terminal.rows } },
          };
        },
      });
    });
  }

  dispose() {}
}
