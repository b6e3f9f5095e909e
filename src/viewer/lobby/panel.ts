import { stripVTControlCharacters } from 'node:util';
import type { Frame } from '../../media/frame.ts';
import { drawStill } from '../../picture/cell-encoder.ts';
import type { Status } from '../../screening/feed.ts';
import type { Room } from '../../screening/room-interface.ts';
import type { Capabilities } from '../../terminal/capabilities.ts';
import type { Look } from '../../terminal/drawing-modes.ts';
import { describeKeys } from '../../terminal/key-bindings.ts';
import type { Rect, Size } from '../../terminal/size-and-rect.ts';
import { formatRoughly } from '../../time/timecode.ts';
import { VIEWER_KEYS } from '../keymap.ts';
import { audienceLabel } from '../overlay/status-line.ts';
import { fitLine, pen, type StyledLine, symbolsFor, type Tone } from '../overlay/styled-text.ts';

/** What the lobby says of one room. Its name, heading and film are not yet safe to print. A locked one has no time. */
export interface RoomSummary {
  readonly name: string;
  readonly heading: string;
  readonly film: string;
  readonly time: string;
  readonly audience: string;
  /** When a waiting room starts, or else what follows the film that is on. It may be empty. */
  readonly next: string;
}

export const NOTHING_ON = ['Nothing is on yet.', 'Stay to be shown in.'];

function timeOf({ state, startsIn, position, duration, speed, notice }: Status): string {
  if (state === 'stopped') return 'stopped';
  if (notice) return 'interval';
  if (startsIn !== null) return `starts in ${formatRoughly(startsIn)}`;
  if (duration === null) return state === 'paused' ? 'paused' : 'live';
  const left = `${formatRoughly((speed < 0 ? position : duration - position) / Math.abs(speed))} left`;
  return state === 'paused' ? `paused, ${left}` : left;
}

export function summarize(room: Room, audience: number): RoomSummary {
  const status = room.feed.status();
  const { name, title } = room;
  if (room.locked) return { name, heading: name, film: status.title, next: '', time: '', audience: '' };
  const guide = room.feed.channel.latest('guide');
  const [following] = guide?.next ?? [];
  const film = (status.startsIn !== null && following?.title) || status.title;
  const next = guide?.showtime ?? (following ? `then ${following.title}` : '');
  return { name, heading: title ?? name, film, next, time: timeOf(status), audience: audienceLabel(audience) };
}

/** Rows of ANSI text, and where on the panel the first begins. */
export interface PanelPart {
  readonly col: number;
  readonly row: number;
  readonly rows: readonly string[];
}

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

export function lobbyLayout(screen: Size): LobbyLayout {
  const standard = PANELS.find(({ cols, rows }) => cols < screen.cols && rows <= screen.rows);
  const panel = standard ?? {
    cols: Math.min(MAX_SMALL_PANEL.cols, screen.cols - 1),
    rows: Math.min(MAX_SMALL_PANEL.rows, screen.rows),
  };
  const framed = panel.rows >= 9 && panel.cols >= 16;
  const rows = framed ? panel.rows - HEAD_ROWS - FOOT_ROWS : panel.rows;
  const cols = standard ? Math.round(panel.cols * LIST_SHARE) : panel.cols;
  const list = { col: 0, row: framed ? HEAD_ROWS : 0, cols, rows };
  // The last row of an item is blank, so the last item of a page does without it.
  const itemRows = rows >= 9 ? 5 : 1;

  const thumbnailCols = panel.cols - cols - 4;
  // 16:9, in cells twice as tall as they are wide.
  const thumbnailRows = Math.round((thumbnailCols * 9) / 32);
  const thumbnail = standard && { col: cols + 3, row: HEAD_ROWS + 1, cols: thumbnailCols, rows: thumbnailRows };
  return { panel, framed, list, itemRows, pageLength: Math.floor((rows + Number(itemRows > 1)) / itemRows), thumbnail };
}

/** The index of the first room on the page that holds `selected`. */
function pageStart(layout: LobbyLayout, selected: number): number {
  return selected - (selected % layout.pageLength);
}

function holds(rect: Rect, col: number, row: number): boolean {
  return col >= rect.col && col < rect.col + rect.cols && row >= rect.row && row < rect.row + rect.rows;
}

/** The index of the room that a cell of the panel stands for. */
export function roomAt(layout: LobbyLayout, selected: number, col: number, row: number): number | undefined {
  if (layout.thumbnail && holds(layout.thumbnail, col, row)) return selected;
  const onPage = Math.floor((row - layout.list.row) / layout.itemRows);
  return holds(layout.list, col, row) && onPage < layout.pageLength ? pageStart(layout, selected) + onPage : undefined;
}

/** The `itemRows` lines of one room in the list. */
function listItem(room: RoomSummary, chosen: boolean, itemRows: number, terminal: Capabilities): StyledLine[] {
  const { name, heading, film, time, audience, next } = room;
  const { forward, dot } = symbolsFor(terminal);
  const marker = ['accent', chosen ? ` ${forward} ` : '   '] as const;
  const [first, second, third]: [Tone, Tone, Tone] = chosen ? ['accent', 'bright', 'plain'] : ['plain', 'dim', 'dim'];
  if (itemRows === 1) return [[marker, [first, name], [third, ` ${dot} ${film}${time && ` ${dot} ${time}`}`]]];
  const alias = heading === name || heading === film ? '' : `  ${heading}`;
  return [
    [marker, [first, name], [third, alias]],
    [[second, `   ${film}`]],
    [[third, time && `   ${time} ${dot} ${audience}`]],
    [['dim', `   ${next}`]],
    [],
  ];
}

/** All of the panel but the thumbnail and the row for messages. */
export function drawPanel(
  layout: LobbyLayout,
  rooms: readonly RoomSummary[],
  selected: number,
  terminal: Capabilities,
): PanelPart[] {
  const { panel, list, thumbnail, itemRows, pageLength } = layout;
  const { dot, blocks } = symbolsFor(terminal);
  const parts: PanelPart[] = [];
  const add = ({ col, row, cols, rows }: Rect, line: (index: number) => StyledLine): void => {
    parts.push({ col, row, rows: Array.from({ length: rows }, (_, i) => fitLine(line(i), cols, terminal)) });
  };

  const start = pageStart(layout, selected);
  const page = rooms.slice(start, start + pageLength);
  const lines = page.flatMap((room, i) => listItem(room, start + i === selected, itemRows, terminal));
  add(list, (i) => (rooms.length > 0 ? (lines[i] ?? []) : [['plain', `   ${NOTHING_ON[i] ?? ''}`]]));

  // Each side of the border is a part of its own, so that a terminal with another idea of a title's width cannot
  // push it out of line.
  if (thumbnail && blocks) {
    const { col, row, cols, rows } = thumbnail;
    const edge = (text: string) => (): StyledLine => (rooms.length > 0 ? [['faint', text]] : []);
    add({ col: col - 1, row: row - 1, cols: cols + 2, rows: 1 }, edge(`┌${'─'.repeat(cols)}┐`));
    add({ col: col - 1, row: row + rows, cols: cols + 2, rows: 1 }, edge(`└${'─'.repeat(cols)}┘`));
    for (const side of [col - 1, col + cols]) add({ col: side, row, cols: 1, rows }, edge('│'));
  }
  if (!layout.framed) return parts;

  const paged = page.length < rooms.length ? ` ${dot} room ${selected + 1} of ${rooms.length}` : '';
  add({ col: 0, row: 1, cols: panel.cols, rows: 1 }, () => [
    ['accent', '   M A T I N E E'],
    ['dim', `   now showing${paged}`],
  ]);
  // A panel too narrow for a thumbnail has room only for hints of one word.
  const hints = describeKeys(VIEWER_KEYS, 'lobby', 'hint').flatMap(
    ([key, text]): StyledLine => [
      ['plain', `   ${key}`],
      ['dim', thumbnail || !text.includes(' ') ? ` ${text}` : ''],
    ],
  );
  add({ col: 0, row: panel.rows - 1, cols: panel.cols, rows: 1 }, () => hints);
  return parts;
}

/** Rows that fill `size`: the frame, centred on black. */
export function drawThumbnail(frame: Frame | undefined, size: Size, look: Look): string[] {
  const still = frame ? drawStill(frame, size, look) : [];
  const top = Math.floor((size.rows - still.length) / 2);
  const black = (cols: number): string => (cols > 0 ? pen('plain', look.colors) + ' '.repeat(cols) : '');
  return Array.from({ length: size.rows }, (_, row) => {
    const line = still[row - top] ?? '';
    const spare = size.cols - [...stripVTControlCharacters(line)].length;
    return black(Math.floor(spare / 2)) + line + black(Math.ceil(spare / 2));
  });
}
