/** @import { Run, Snapshot } from './snapshot.js' */

/** Shows snapshots, each when it falls due: the blocks on a canvas, and the text over them as text. */
export class Painter {
  #canvas;
  #text;
  /** @type {{ snapshot: Snapshot, due: number }[]} */
  #waiting = [];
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
   * @param {number} delayMs
   */
  show(snapshot, delayMs) {
    if (this.#waiting.push({ snapshot, due: performance.now() + delayMs }) === 1) this.#tick();
  }

  #tick() {
    const now = performance.now();
    const last = this.#waiting.findLastIndex(({ due }) => due <= now);
    const latest = this.#waiting.splice(0, last + 1).at(-1);
    if (latest) this.#paint(latest.snapshot);
    if (this.#waiting.length > 0) requestAnimationFrame(() => this.#tick());
  }

  /** @param {Snapshot} snapshot */
  #paint({ blocks, rows }) {
    const { width, height } = blocks;
    if (this.#canvas.width !== width || this.#canvas.height !== height || this.#rows.length === 0) {
      Object.assign(this.#canvas, { width, height });
      this.#text.style.setProperty('--cols', String(width / 2));
      this.#text.style.setProperty('--rows', String(height / 2));
      this.#text.replaceChildren(...rows.map(() => document.createElement('div')));
      this.#rows = [];
    }
    this.#canvas.getContext('2d', { alpha: false })?.putImageData(blocks, 0, 0);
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
