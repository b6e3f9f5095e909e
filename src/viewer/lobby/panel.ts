import type { Capabilities } from '../../terminal/capabilities.ts';
import type { Rect } from '../../terminal/geometry.ts';
import { shorten, textWidth } from '../../terminal/text.ts';
import type { BlessedCanvas } from '../blessed-screen.ts';
import type { Span } from '../signs/sign.ts';
import { legible, pen, symbolsFor, type Tone } from '../signs/style.ts';
import type { Listing } from './listing.ts';
import { type Plan, pageStart } from './plan.ts';

/** Lays the lobby out with blessed, as a row of ANSI text for each row of the panel. The thumbnail is stepped over. */
export function drawPanel(
  canvas: BlessedCanvas,
  plan: Plan,
  listings: readonly Listing[],
  selected: number,
  terminal: Capabilities,
): string[] {
  const { panel, list, thumbnail, itemRows } = plan;
  if (panel.cols === 0) return [];
  const { colors } = terminal.look;
  const { forward, dot, ellipsis, blocks } = symbolsFor(terminal);

  /** Spans cut to fit, the last first. */
  function line(cols: number, spans: readonly Span[]): string {
    let spare = cols;
    let content = '';
    for (const [tone, words] of spans) {
      const text = shorten(legible(words, terminal), spare, ellipsis);
      spare -= textWidth(text);
      content += pen(tone, colors) + text;
    }
    return content;
  }

  function item({ name, heading, film, time, audience }: Listing, chosen: boolean): string {
    const marker = ['accent', chosen ? ` ${forward} ` : '   '] as const;
    const [first, second, third]: [Tone, Tone, Tone] = chosen ? ['accent', 'bright', 'plain'] : ['plain', 'dim', 'dim'];
    if (itemRows === 1) return line(list.cols, [marker, [first, name], [third, ` ${dot} ${film} ${dot} ${time}`]]);
    const alias = heading === name ? '' : `  ${heading}`;
    return [
      line(list.cols, [marker, [first, name], [third, alias]]),
      line(list.cols, [[second, `   ${film}`]]),
      line(list.cols, [[third, `   ${time} ${dot} ${audience}`]]),
    ].join('\n');
  }

  return canvas.render(panel, colors, listings.length > 0 ? thumbnail : undefined, (screen) => {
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
    const across = (row: number, spans: readonly Span[]): void =>
      box({ col: 0, row, cols: panel.cols, rows: 1 }, line(panel.cols, spans));
    box({ col: 0, row: 0, ...panel }, '');

    const start = pageStart(plan, selected);
    const page = listings.slice(start, start + plan.pageLength);
    page.forEach((listing, i) => {
      box({ ...list, row: list.row + i * itemRows, rows: itemRows }, item(listing, start + i === selected));
    });
    if (listings.length === 0) across(list.row, [['plain', '   Nothing is on yet. Stay, and you will be shown in.']]);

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
      ['dim', ' or a click goes in   '],
      ['plain', 'q'],
      ['dim', ' leaves'],
    ]);
  });
}
