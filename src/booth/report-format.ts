import type { ChatMode } from '../screening/chat/messages.ts';
import type { Status } from '../screening/feed.ts';
import type { TransportSettings } from '../screening/playback/interface.ts';
import { safeText, textWidth } from '../terminal/safe-text.ts';
import { formatCountdown, formatTime } from '../time/timecode.ts';
import { speedLabel } from '../viewer/overlay/status-line.ts';
import type { ViewerReport } from '../viewer/roster-interface.ts';

/** One of the `rooms` in `status --json`. `title` is the film's. */
export interface RoomReport extends Status, TransportSettings {
  readonly name: string;
  readonly roomTitle: string | null;
  readonly viewers: number;
  readonly chat: ChatMode;
  /** Seconds between one viewer's lines. */
  readonly slow: number;
}

/** One of the `messages` in `messages --json`. `id` is the viewer's. */
export interface MessageReport {
  readonly id: string;
  readonly room: string;
  readonly name: string;
  readonly text: string;
}

// JSON leaves C1 controls and bidirectional overrides as they are, and `jq -r` would undo its other escapes.
export function toJson(value: unknown): string[] {
  return [JSON.stringify(value, (_, item: unknown) => (typeof item === 'string' ? safeText(item) : item))];
}

/** `1:30 / 9:56`, or the wait for showtime. */
export function describePosition({ position, duration, startsIn }: Status): string {
  if (startsIn !== null) return `starts in ${formatCountdown(startsIn)}`;
  return duration === null ? formatTime(position) : `${formatTime(position)} / ${formatTime(duration)}`;
}

export function describeSpeed(speed: number): string {
  return (speed < 0 ? '-' : '') + speedLabel(speed);
}

export function describeBandwidth(bytesPerSecond: number): string {
  const kbit = (bytesPerSecond * 8) / 1000;
  if (kbit < 999.5) return `${Math.round(kbit)} kbit/s`;
  return kbit < 999_950 ? `${(kbit / 1e3).toFixed(1)} Mbit/s` : `${(kbit / 1e6).toFixed(2)} Gbit/s`;
}

export function describeAudience(count: number): string {
  return count === 1 ? '1 viewer' : `${count.toLocaleString('en')} viewers`;
}

/** A viewer's row in a table, by column heading. The client's name is not yet safe. */
export const VIEWER_COLUMNS = {
  ID: (viewer) => viewer.id,
  ROOM: (viewer) => (viewer.room ?? (viewer.soundOnly ? '(phone)' : '(lobby)')) + (viewer.private ? ' (private)' : ''),
  ADDRESS: (viewer) => viewer.address,
  VIA: (viewer) => viewer.protocol,
  SIZE: (viewer) => (viewer.soundOnly ? 'sound' : `${viewer.cols}x${viewer.rows}`),
  FPS: (viewer) => viewer.fps.toFixed(0),
  LAG: (viewer) => (viewer.lagMs === null ? '-' : `${Math.round(viewer.lagMs)} ms`),
  BANDWIDTH: (viewer) => describeBandwidth(viewer.bytesPerSecond),
  CLIENT: (viewer) => viewer.client,
} as const satisfies Record<string, (viewer: ViewerReport) => string>;

/** Lines in which each column is as wide as its widest cell. */
export function tabulate(rows: readonly (readonly string[])[], gap = 2): string[] {
  const cells = rows.map((row) => row.map(safeText));
  const widths: number[] = [];
  for (const row of cells) {
    for (const [column, cell] of row.entries()) widths[column] = Math.max(widths[column] ?? 0, textWidth(cell));
  }
  return cells.map((row) =>
    row
      .map((cell, column) => cell + ' '.repeat((widths[column] ?? 0) - textWidth(cell)))
      .join(' '.repeat(gap))
      .trimEnd(),
  );
}
