import type { Capabilities } from '../../terminal/capabilities.ts';
import type { Size } from '../../terminal/size-and-rect.ts';
import { wrapTightly } from '../../terminal/word-wrap.ts';
import { legible, type StyledLine, type Symbols } from '../../viewer/overlay/styled-text.ts';
import type { MessageReport, RoomReport } from '../report-format.ts';
import type { ConsoleModel } from './model.ts';

export function chatTitle({ chat, slow }: RoomReport, { dot }: Symbols): string {
  return `Chat ${chat}${slow ? ` ${dot} slow ${slow} s` : ''}`;
}

/** The last lines, or those up to the chosen viewer's last if that is further back. Theirs are marked. */
export function chatLines(
  { messages, chosen }: ConsoleModel,
  { cols, rows }: Size,
  terminal: Capabilities,
): StyledLine[] {
  if (messages.length === 0) return [[['dim', ' Nothing has been said.']]];
  const idCols = Math.max(...messages.map(({ id }) => id.length));
  const rowsOf = ({ id, name, text }: MessageReport): StyledLine[] =>
    wrapTightly(legible(`${name}: ${text}`, terminal), cols - idCols - 4).map((row, i) => [
      ['dim', ` ${(i === 0 ? id : '').padEnd(idCols)}  `],
      [id === chosen?.id ? 'banner' : 'plain', row],
    ]);
  const at = messages.findLastIndex(({ id }) => id === chosen?.id);
  const fromChosen = at < 0 ? [] : messages.slice(at, at + rows).flatMap(rowsOf);
  return fromChosen.length >= rows ? fromChosen.slice(0, rows) : messages.slice(-rows).flatMap(rowsOf).slice(-rows);
}
