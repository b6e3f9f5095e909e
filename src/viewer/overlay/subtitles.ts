import type { Status } from '../../screening/feed.ts';
import type { Capabilities } from '../../terminal/capabilities.ts';
import type { Rect, Size } from '../../terminal/size-and-rect.ts';
import { wrap } from '../../terminal/word-wrap.ts';
import { centred, legible, type TextRun } from './styled-text.ts';

/** A track's id, null for none, or undefined to follow the host's choice. */
export type TrackChoice = string | null | undefined;

const MAX_LINES = 8;
// On less, a few letters would hide the whole picture.
const MIN_AREA: Size = { cols: 12, rows: 3 };

/** A chosen track that this film lacks gives way to the host's. */
export function trackShown(choice: TrackChoice, { tracks, defaultTrack }: Status): string | null {
  if (choice === null) return null;
  return choice !== undefined && tracks.includes(choice) ? choice : defaultTrack;
}

/** Each track in turn, then none. */
export function nextTrack(choice: TrackChoice, status: Status): string | null {
  const shown = trackShown(choice, status);
  return status.tracks[shown === null ? 0 : status.tracks.indexOf(shown) + 1] ?? null;
}

/** Just below the picture where there is room; otherwise at the foot of the area, over as little of it as can be. */
export function subtitles(cue: string, picture: Rect, area: Size, terminal: Capabilities): TextRun[] {
  if (area.cols < MIN_AREA.cols || area.rows < MIN_AREA.rows) return [];
  const padding = area.cols > 20 ? ' ' : '';
  const cols = area.cols - 2 - 2 * padding.length;
  const lines = cue
    .split('\n', MAX_LINES)
    .flatMap((line) => wrap(legible(line, terminal), cols))
    .slice(0, Math.min(MAX_LINES, area.rows));
  const below = picture.row + picture.rows;
  const spareRows = area.rows - below - lines.length;
  const top = spareRows < 0 ? area.rows - lines.length : below + (spareRows >= 2 ? 1 : 0);
  return lines.map((line, i) => centred(area, top + i, [['bright', padding + line + padding]]));
}
