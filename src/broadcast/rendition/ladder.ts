// Viewers can only share a rendition if they ask for the same one, so widths and byte rates come in steps.

// A snapped picture is at most one step narrower than would fit, and 80 and 120 columns are steps.
const WIDTH_STEP = 1.5 ** (1 / 3);
const WIDTH_ANCHOR = 80;
// Exact widths are granted until they add up to about two milliseconds of encoding a frame.
const EXACT_CELLS = 20_000;
const EXACT_WIDTHS = 3;

/** The ratio between one byte rate and the next. */
export const RATE_STEP = 2 ** (1 / 4);
const LOWEST_BYTES_PER_SECOND = 2_000;

/** The highest step of `anchor * step ** n` that is at most `value`. */
function stepBelow(value: number, anchor: number, step: number): number {
  return anchor * step ** Math.floor(Math.log(value / anchor) / Math.log(step) + 1e-9);
}

/** The highest byte rate on the ladder that is at most this one, or else the lowest. */
export function snapRate(bytesPerSecond: number): number {
  const lowest = LOWEST_BYTES_PER_SECOND;
  return Math.floor(stepBelow(Math.max(bytesPerSecond + 1, lowest), lowest, RATE_STEP));
}

/** A picture that is being encoded already. */
export interface Offer {
  readonly cols: number;
  readonly cells: number;
  /** Whether it is drawn in the colours and glyphs that are wanted. */
  readonly suits: boolean;
}

/** The width to draw at, for a viewer who has room for `wanted` and would accept as few as `leastCols`. */
export function chooseWidth(wanted: Omit<Offer, 'suits'>, leastCols: number, offers: readonly Offer[]): number {
  const cells = offers.reduce((sum, offer) => sum + offer.cells, wanted.cells);
  if (offers.length < EXACT_WIDTHS || cells <= EXACT_CELLS) return wanted.cols;
  const near = offers.filter(({ cols, suits }) => suits && cols >= leastCols && cols <= wanted.cols);
  if (near.length > 0) return Math.max(...near.map(({ cols }) => cols));
  const step = Math.round(stepBelow(wanted.cols + 0.5, WIDTH_ANCHOR, WIDTH_STEP));
  return Math.min(wanted.cols, Math.max(step, leastCols, 1));
}
