import { describeKeys } from '../../terminal/key-bindings.ts';
import { clip, safeText, textWidth } from '../../terminal/safe-text.ts';
import type { Size } from '../../terminal/size-and-rect.ts';
import { formatTime } from '../../time/timecode.ts';
import type { StyledLine, StyledSpan, Symbols } from '../../viewer/overlay/styled-text.ts';
import type { ViewerReport } from '../../viewer/roster-interface.ts';
import {
  describeAudience,
  describeBandwidth,
  describePosition,
  describeSpeed,
  type RoomReport,
  tabulate,
  VIEWER_COLUMNS,
} from '../report-format.ts';
import { CONSOLE_KEYS, type ConsoleMode } from './keymap.ts';
import type { ConsoleModel } from './model.ts';

// These columns are dropped, in this order, when the table is too wide.
const SPARE_COLUMNS = ['VIA', 'ROOM', 'ADDRESS'];
const MAX_CLIENT_COLS = 16;

/** The first of `rows` items to show out of `count`, so that `focus` is among them. */
function windowStart(focus: number, count: number, rows: number): number {
  return Math.max(0, Math.min(count - rows, focus - Math.floor(rows / 2)));
}

export function headerLine({ rooms, room }: ConsoleModel): StyledLine {
  const at = rooms.findIndex(({ name }) => name === room?.name);
  const tabs = rooms.map(({ name }, index): StyledSpan => [index === at ? 'banner' : 'dim', ` ${name} `]);
  const hint: StyledSpan[] = rooms.length > 1 ? [['faint', '  Tab']] : [];
  return [['accent', ' M A T I N E E'], ['dim', '  booth   '], ...tabs.slice(Math.max(0, at - 2)), ...hint];
}

export function programmeLines({ programme, current }: RoomReport, rows: number, { forward }: Symbols): StyledLine[] {
  const start = windowStart(current, programme.length, rows);
  const digits = String(programme.length).length;
  return programme.slice(start, start + rows).map((name, offset) => {
    const index = start + offset;
    return [
      ['accent', ` ${index === current ? forward : ' '} `],
      ['dim', `${String(index + 1).padStart(digits)}  `],
      [index === current ? 'bright' : index < current ? 'dim' : 'plain', name],
    ];
  });
}

export function viewersTitle(viewers: readonly ViewerReport[], { dot }: Symbols): string {
  const total = viewers.reduce((sum, viewer) => sum + viewer.bytesPerSecond, 0);
  return `${describeAudience(viewers.filter(({ soundOnly }) => !soundOnly).length)} ${dot} ${describeBandwidth(total)}`;
}

export function viewerLines({ viewers, viewer: chosen }: ConsoleModel, { cols, rows }: Size): StyledLine[] {
  if (viewers.length === 0) return [[['dim', ' Nobody is watching.']]];
  const start = windowStart(chosen ? viewers.indexOf(chosen) : 0, viewers.length, rows - 1);
  const page = viewers.slice(start, start + rows - 1);
  const table = (dropped: readonly string[], longest = Number.POSITIVE_INFINITY): string[] => {
    const columns = Object.entries(VIEWER_COLUMNS).filter(([heading]) => !dropped.includes(heading));
    const cells = (viewer: ViewerReport): string[] =>
      columns.map(([, cell]) => cell({ ...viewer, client: clip(safeText(viewer.client), longest) }));
    return tabulate([columns.map(([heading]) => heading), ...page.map(cells)]);
  };
  const fits = (dropped: readonly string[]): boolean =>
    table(dropped, MAX_CLIENT_COLS).every((line) => textWidth(line) < cols);
  const dropped = SPARE_COLUMNS.map((_, count) => SPARE_COLUMNS.slice(0, count)).find(fits) ?? SPARE_COLUMNS;
  return table(dropped).map((line, index): StyledLine => {
    if (index === 0) return [['dim', ` ${line}`]];
    if (page[index - 1] !== chosen) return [['plain', ` ${line}`]];
    return [['banner', ` ${line}${' '.repeat(Math.max(0, cols - 1 - textWidth(line)))}`]];
  });
}

/** The end of what is being typed, and a cursor. */
export function promptLine(prompt: string, cols: number): StyledLine {
  const typed = [...safeText(prompt)].slice(-cols);
  while (typed.length > 0 && textWidth(typed.join('')) > cols - 5) typed.shift();
  return [
    ['accent', ' : '],
    ['bright', typed.join('')],
    ['banner', ' '],
  ];
}

export function hintLine(mode: ConsoleMode): StyledLine {
  return describeKeys(CONSOLE_KEYS, mode, 'hint').flatMap(([key, meaning]): StyledSpan[] => [
    ['plain', ` ${key} `],
    ['dim', `${meaning} `],
  ]);
}

/** The playback state and settings, the most telling first. */
export function playbackLine(room: RoomReport, { dot }: Symbols): StyledSpan[] {
  const { state, speed, markIn, markOut, loop, volume, muted, tracks, defaultTrack } = room;
  const settings = [
    describeSpeed(speed),
    markIn !== null && `in ${formatTime(markIn)}`,
    markOut !== null && `out ${formatTime(markOut)}`,
    `loop ${loop}`,
    muted ? 'muted' : `volume ${volume}%`,
    room.audioTracks.length > 1 && `audio ${room.audio}`,
    tracks.length > 0 && `subtitles ${defaultTrack ?? 'off'}`,
  ];
  return [
    ['accent', ` ${state.toUpperCase()}  `],
    ['bright', `${describePosition(room)}  `],
    ['dim', settings.filter(Boolean).join(` ${dot} `)],
  ];
}

/** A bar `cols` wide: the film's length, with the playhead, and brackets at the marks. */
export function timelineBar(room: RoomReport, cols: number, { played, toCome, dot }: Symbols): StyledSpan[] {
  const { duration, position, markIn, markOut } = room;
  if (!duration || room.startsIn !== null) return [['faint', dot.repeat(Math.max(0, cols))]];
  const cellAt = (seconds: number): number => Math.min(cols - 1, Math.floor((seconds / duration) * cols));
  const head = cellAt(position);
  const first = markIn === null ? -1 : cellAt(markIn);
  const last = markOut === null ? cols : Math.max(cellAt(markOut), first + 1);
  return Array.from({ length: cols }, (_, cell): StyledSpan => {
    if (cell === first || cell === last) return ['bright', cell === first ? '[' : ']'];
    if (cell === head) return ['banner', ' '];
    if (cell < first || cell > last) return ['faint', dot];
    return cell < head ? ['accent', played] : ['dim', toCome];
  });
}
