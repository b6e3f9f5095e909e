/** @import { Terminal } from './xterm.js' */
/** @import { InlineImage, PlacedImage } from './inline-image.js' */
/** @import { Run, Snapshot } from './rasterize-cells.js' */
import { takeSnapshot } from './rasterize-cells.js';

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
 * Gives xterm.js a renderer that can keep up with a film. The DOM renderer makes an element for each change of colours
 * and the WebGL one a glyph for each pair, and a frame brings thousands: both take several frames' time for one.
 * @param {Terminal} terminal It must not be open yet.
 * @param {InlineImage} image
 * @param {() => { width: number, height: number }} area What the terminal is stretched over, in CSS pixels.
 */
export function installRenderer(terminal, image, area) {
  const core = /** @type {Terminal & { _core: Core }} */ (terminal)._core;
  core.onWillOpen(() => {
    const painter = new Painter(core.screenElement);
    core._renderService.setRenderer({
      ...Object.fromEntries(IGNORED.map((name) => [name, () => {}])),
      renderRows: () => painter.show(takeSnapshot(terminal), image.take()),
      get dimensions() {
        const canvas = area();
        return {
          css: { canvas, cell: { width: canvas.width / terminal.cols, height: canvas.height / terminal.rows } },
        };
      },
    });
  });
}

/** Shows snapshots: any image, the blocks on a canvas over it, and the text as text. */
class Painter {
  #canvas;
  #text;
  #imageCanvas = Object.assign(document.createElement('canvas'), { className: 'image' });
  /** @type {PlacedImage | undefined} */
  #image;
  #cols = 0;
  /**
   * What each row of text holds, so that one that stays the same is left alone and can be selected.
   * @type {string[]}
   */
  #rows = [];

  /** @param {HTMLElement} screen */
  constructor(screen) {
    this.#canvas = screen.appendChild(document.createElement('canvas'));
    this.#text = screen.appendChild(document.createElement('pre'));
  }

  /**
   * Call it in an animation frame.
   * @param {Snapshot} snapshot
   * @param {PlacedImage | undefined} image
   */
  show(snapshot, image) {
    this.#paint(snapshot);
    if (image === this.#image) return;
    this.#image?.bitmap.close();
    this.#paintImage(image, snapshot);
  }

  /** @type {(image: PlacedImage | undefined, screen: Snapshot) => void} */
  #paintImage(image, screen) {
    const canvas = this.#imageCanvas;
    this.#image = image;
    if (!image) return canvas.remove();
    const { width, height } = image.bitmap;
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    canvas.getContext('2d', { alpha: false })?.drawImage(image.bitmap, 0, 0);
    Object.assign(canvas.style, {
      left: `${(100 * image.col) / screen.cols}%`,
      top: `${(100 * image.row) / screen.rows.length}%`,
      width: `${(100 * image.cols) / screen.cols}%`,
      height: `${(100 * image.rows) / screen.rows.length}%`,
    });
    if (!canvas.isConnected) this.#canvas.before(canvas);
  }

  /** @param {Snapshot} snapshot */
  #paint({ blocks, cols, rows }) {
    const { width, height } = blocks;
    if (this.#canvas.width !== width || this.#canvas.height !== height) Object.assign(this.#canvas, { width, height });
    if (cols !== this.#cols || rows.length !== this.#rows.length) {
      this.#cols = cols;
      this.#text.style.setProperty('--cols', String(cols));
      this.#text.style.setProperty('--rows', String(rows.length));
      this.#text.replaceChildren(...rows.map(() => document.createElement('div')));
      this.#rows = [];
    }
    this.#canvas.getContext('2d')?.putImageData(blocks, 0, 0);
    for (const [row, runs] of rows.entries()) {
      const holds = JSON.stringify(runs);
      if (holds !== this.#rows[row]) this.#text.children[row]?.replaceChildren(...runs.map(spanOf));
      this.#rows[row] = holds;
    }
  }
}

/** @param {Run} run */
function spanOf({ gap, cols, text, color, bold }) {
  const span = document.createElement('span');
  span.textContent = text;
  Object.assign(span.style, {
    marginLeft: `calc(${gap} * var(--cell))`,
    width: `calc(${cols} * var(--cell))`,
    color: `#${color.toString(16).padStart(6, '0')}`,
    fontWeight: bold ? 'bold' : '',
  });
  return span;
}
