import type { Capabilities } from '../../terminal/capabilities.ts';
import type { Rect } from '../../terminal/geometry.ts';
import type { BlessedCanvas } from '../blessed-screen.ts';
import { fitLine, type StyledLine } from '../overlay/styled-text.ts';
import { symbolsFor, type Tone } from '../overlay/theme.ts';
import { type LobbyLayout, pageStart } from './layout.ts';
import type { Block } from './painter.ts';
import { NOTHING_ON, type RoomSummary } from './room-summary.ts';

/**
 * All of the panel but the thumbnail and the row for messages. Each side of the thumbnail's border is a part of its
 * own, so that a terminal with another idea of a title's width cannot push it out of line.
 */
function partsOf({ panel, framed, list, thumbnail }: LobbyLayout): Rect[] {
  const strip = (row: number): Rect => ({ col: 0, row, cols: panel.cols, rows: 1 });
  const parts = framed ? [strip(1), list, strip(panel.rows - 1)] : [list];
  if (!thumbnail) return parts;
  const { col, row, cols, rows } = thumbnail;
  const across = [row - 1, row + rows].map((edge) => ({ col: col - 1, row: edge, cols: cols + 2, rows: 1 }));
  const down = [col - 1, col + cols].map((edge) => ({ col: edge, row, cols: 1, rows }));
  return [...parts, ...across, ...down];
}

/** Lays the lobby out with blessed. */
export function drawPanel(
  canvas: BlessedCanvas,
  plan: LobbyLayout,
  listings: readonly RoomSummary[],
  selected: number,
  terminal: Capabilities,
): Block[] {
  const { panel, list, thumbnail, itemRows } = plan;
  if (panel.cols === 0) return [];
  const { colors } = terminal.look;
  const { forward, dot, blocks } = symbolsFor(terminal);
  const line = (cols: number, spans: StyledLine): string => fitLine(spans, cols, terminal);

  function item({ name, heading, film, time, audience }: RoomSummary, chosen: boolean): string[] {
    const marker = ['accent', chosen ? ` ${forward} ` : '   '] as const;
    const [first, second, third]: [Tone, Tone, Tone] = chosen ? ['accent', 'bright', 'plain'] : ['plain', 'dim', 'dim'];
    if (itemRows === 1) return [line(list.cols, [marker, [first, name], [third, ` ${dot} ${film} ${dot} ${time}`]])];
    const alias = heading === name || heading === film ? '' : `  ${heading}`;
    return [
      line(list.cols, [marker, [first, name], [third, alias]]),
      line(list.cols, [[second, `   ${film}`]]),
      line(list.cols, [[third, `   ${time} ${dot} ${audience}`]]),
    ];
  }

  const parts = partsOf(plan);
  const drawn = canvas.render(panel, colors, parts, (screen) => {
    const ground = colors === 'mono' ? {} : { bg: colors === '16' ? 0 : 16, fg: colors === '16' ? 7 : 239 };
    const box = ({ col, row, cols, rows }: Rect, content: string, more: object = {}): void => {
      const place = { left: col, top: row, width: cols, height: rows };
      canvas.blessed.box({
        parent: screen,
        ...place,
        content,
        wrap: false,
        style: { ...ground, border: ground },
        ...more,
      });
    };
    // Blessed cuts a line by its length in UTF-16, which is too soon for emoji and accents, so text gets room to spare.
    const text = (row: number, lines: readonly string[]): void =>
      box({ col: 0, row, cols: 4 * panel.cols, rows: lines.length }, lines.join('\n'));
    const across = (row: number, spans: StyledLine): void => text(row, [line(panel.cols, spans)]);
    box({ col: 0, row: 0, ...panel }, '');

    const start = pageStart(plan, selected);
    const page = listings.slice(start, start + plan.pageLength);
    page.forEach((listing, i) => {
      text(list.row + i * itemRows, item(listing, start + i === selected));
    });
    const waiting = NOTHING_ON.map((words) => line(list.cols, [['plain', `   ${words}`]]));
    if (listings.length === 0) text(list.row, waiting);

    if (thumbnail && listings.length > 0) {
      const frame = {
        col: thumbnail.col - 1,
        row: thumbnail.row - 1,
        cols: thumbnail.cols + 2,
        rows: thumbnail.rows + 2,
      };
      if (blocks) box(frame, '', { border: 'line' });
    }
    if (!plan.framed) return;
    const paged = page.length < listings.length ? ` ${dot} room ${selected + 1} of ${listings.length}` : '';
    across(1, [
      ['accent', '   M A T I N E E'],
      ['dim', `   now showing${paged}`],
    ]);
    across(panel.rows - 1, [
      ['plain', '   arrows'],
      ['dim', ' choose   '],
      ['plain', 'Enter'],
      ['dim', thumbnail ? ' or a click goes in   ' : '   '],
      ['plain', 'q'],
      ['dim', ' leaves'],
    ]);
  });
  return parts.map(({ col, row }, i) => ({ col, row, rows: drawn[i] ?? [] }));
}
