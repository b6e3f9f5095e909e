import type { Rect, Size } from '../../terminal/geometry.ts';

/** Where the console's parts stand. A panel's rectangle includes its border; one that has no room is absent. */
export interface ConsoleLayout {
  readonly header: Rect;
  readonly preview?: Rect;
  readonly programme?: Rect;
  readonly timeline: Rect;
  readonly viewers?: Rect;
  /** Covers all between the header and the footer. */
  readonly sheet: Rect;
  readonly footer: Rect;
}

const [HEADER_ROWS, TIMELINE_ROWS, FOOTER_ROWS] = [1, 2, 2];
const MIN_PANEL: Size = { cols: 20, rows: 4 };
// Beyond this a preview costs the server more than it tells the operator.
const MAX_PREVIEW_ROWS = 27;
const UPPER_SHARE = 0.63;
// Columns for each row of a 16:9 picture.
const WIDESCREEN = 32 / 9;

export function inside({ col, row, cols, rows }: Rect): Rect {
  return { col: col + 1, row: row + 1, cols: Math.max(0, cols - 2), rows: Math.max(0, rows - 2) };
}

export function consoleLayout({ cols, rows }: Size): ConsoleLayout {
  const across = (row: number, height: number): Rect => ({ col: 0, row, cols, rows: height });
  const spare = Math.max(0, rows - HEADER_ROWS - TIMELINE_ROWS - FOOTER_ROWS);
  const roomy = spare >= 3 * MIN_PANEL.rows && cols >= 2 * MIN_PANEL.cols;
  const pictureRows = Math.min(
    MAX_PREVIEW_ROWS,
    Math.round(spare * UPPER_SHARE) - 2,
    Math.floor((cols * 0.6) / WIDESCREEN),
  );
  const upper = across(HEADER_ROWS, roomy ? pictureRows + 2 : 0);
  const split = Math.round(pictureRows * WIDESCREEN) + 2;
  const timeline = across(upper.row + upper.rows, TIMELINE_ROWS);
  const viewers = across(timeline.row + timeline.rows, spare - upper.rows);
  return {
    header: across(0, HEADER_ROWS),
    ...(roomy && { preview: { ...upper, cols: split }, programme: { ...upper, col: split, cols: cols - split } }),
    timeline,
    ...(viewers.rows >= MIN_PANEL.rows && cols >= MIN_PANEL.cols && { viewers }),
    sheet: across(HEADER_ROWS, spare + TIMELINE_ROWS),
    footer: across(Math.max(0, rows - FOOTER_ROWS), FOOTER_ROWS),
  };
}
