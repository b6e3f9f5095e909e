export interface Size {
  readonly cols: number;
  readonly rows: number;
}

/** A block of cells. The top left cell of a screen is column 0, row 0. */
export interface Rect extends Size {
  readonly col: number;
  readonly row: number;
}

/** What a terminal that tells no size is taken to be. */
export const DEFAULT_SIZE: Size = { cols: 80, rows: 24 };

/** A larger terminal is drawn on as if it were this size. */
export const MAX_SIZE: Size = { cols: 640, rows: 200 };
