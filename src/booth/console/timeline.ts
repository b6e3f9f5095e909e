import { formatTime } from '../../time/timecode.ts';
import type { Span } from '../../viewer/overlay/styled-text.ts';
import type { Symbols } from '../../viewer/overlay/theme.ts';
import { describePosition, describeSpeed, type RoomReport } from '../report-format.ts';

/** The transport's state and settings, the most telling first. */
export function transportLine(room: RoomReport, { dot }: Symbols): Span[] {
  const { state, speed, markIn, markOut, loop, volume, muted, tracks, defaultTrack } = room;
  const settings = [
    describeSpeed(speed),
    markIn !== null && `in ${formatTime(markIn)}`,
    markOut !== null && `out ${formatTime(markOut)}`,
    `loop ${loop}`,
    muted ? 'muted' : `volume ${volume}%`,
    tracks.length > 0 && `subtitles ${defaultTrack ?? 'off'}`,
  ];
  return [
    ['accent', ` ${state.toUpperCase()}  `],
    ['bright', `${describePosition(room)}  `],
    ['dim', settings.filter(Boolean).join(` ${dot} `)],
  ];
}

/** A bar `cols` wide: the film's length, with the playhead, and brackets at the marks. */
export function timelineBar(room: RoomReport, cols: number, { played, toCome, dot }: Symbols): Span[] {
  const { duration, position, markIn, markOut } = room;
  if (!duration || room.startsIn !== null) return [['faint', dot.repeat(Math.max(0, cols))]];
  const cellAt = (seconds: number): number => Math.min(cols - 1, Math.floor((seconds / duration) * cols));
  const head = cellAt(position);
  const first = markIn === null ? -1 : cellAt(markIn);
  const last = markOut === null ? cols : Math.max(cellAt(markOut), first + 1);
  return Array.from({ length: cols }, (_, cell): Span => {
    if (cell === first || cell === last) return ['bright', cell === first ? '[' : ']'];
    if (cell === head) return ['banner', ' '];
    if (cell < first || cell > last) return ['faint', dot];
    return cell < head ? ['accent', played] : ['dim', toCome];
  });
}
