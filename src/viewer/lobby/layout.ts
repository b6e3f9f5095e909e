import type { Rect, Size } from '../../terminal/geometry.ts';

/** Where the parts of the lobby lie on its panel. */
export interface LobbyLayout {
  readonly panel: Size;
  /** The panel has a heading and a foot. */
  readonly framed: boolean;
  readonly list: Rect;
  /** The rows that each room takes in the list, and how many rooms that leaves space for. */
  readonly itemRows: number;
  readonly pageLength: number;
  /** Inside its border; absent on a small screen. */
  readonly thumbnail: Rect | undefined;
}

// Most screens get one of these panels, centred, so that they share one drawing of it.
const PANELS: readonly Size[] = [
  { cols: 150, rows: 34 },
  { cols: 112, rows: 28 },
  { cols: 78, rows: 22 },
  { cols: 58, rows: 18 },
];
const MAX_SMALL_PANEL: Size = { cols: 78, rows: 22 };
const HEAD_ROWS = 3;
const FOOT_ROWS = 3;
const LIST_SHARE = 0.46;

export function planFor(screen: Size): LobbyLayout {
  const standard = PANELS.find(({ cols, rows }) => cols < screen.cols && rows <= screen.rows);
  const panel = standard ?? {
    cols: Math.min(MAX_SMALL_PANEL.cols, screen.cols - 1),
    rows: Math.min(MAX_SMALL_PANEL.rows, screen.rows),
  };
  const framed = panel.rows >= 9 && panel.cols >= 16;
  const rows = framed ? panel.rows - HEAD_ROWS - FOOT_ROWS : panel.rows;
  const cols = standard ? Math.round(panel.cols * LIST_SHARE) : panel.cols;
  const list = { col: 0, row: framed ? HEAD_ROWS : 0, cols, rows };
  const itemRows = rows >= 8 ? 4 : 1;

  const thumbnailCols = panel.cols - cols - 4;
  // 16:9, in cells twice as tall as they are wide.
  const thumbnailRows = Math.round((thumbnailCols * 9) / 32);
  const thumbnail = standard && { col: cols + 3, row: HEAD_ROWS + 1, cols: thumbnailCols, rows: thumbnailRows };
  return { panel, framed, list, itemRows, pageLength: Math.floor(rows / itemRows), thumbnail };
}

/** The index of the first room on the page that holds `selected`. */
export function pageStart(plan: LobbyLayout, selected: number): number {
  return selected - (selected % plan.pageLength);
}

function holds(rect: Rect, col: number, row: number): boolean {
  return col >= rect.col && col < rect.col + rect.cols && row >= rect.row && row < rect.row + rect.rows;
}

/** The index of the room that a cell of the panel stands for. */
export function roomAt(plan: LobbyLayout, selected: number, col: number, row: number): number | undefined {
  if (plan.thumbnail && holds(plan.thumbnail, col, row)) return selected;
  const onPage = Math.floor((row - plan.list.row) / plan.itemRows);
  return holds(plan.list, col, row) && onPage < plan.pageLength ? pageStart(plan, selected) + onPage : undefined;
}
