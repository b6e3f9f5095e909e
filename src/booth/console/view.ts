import type Blessed from 'blessed';
import type { Capabilities } from '../../terminal/capabilities.ts';
import { textWidth } from '../../terminal/safe-text.ts';
import type { Rect, Size } from '../../terminal/size-and-rect.ts';
import { wrap } from '../../terminal/word-wrap.ts';
import { fitLine, legible, type StyledLine, symbolsFor } from '../../viewer/overlay/styled-text.ts';
import type { BlessedScreen } from './blessed-screen.ts';
import { chatLines, chatTitle } from './chat-panel.ts';
import type { KeyHandler } from './key-handler.ts';
import type { ConsoleModel } from './model.ts';
import * as panels from './panels.ts';

/** Where the console's parts stand. A panel's rectangle includes its border; one that has no room is absent. */
export interface ConsoleLayout {
  readonly header: Rect;
  readonly preview?: Rect;
  readonly programme?: Rect;
  readonly timeline: Rect;
  readonly viewers?: Rect;
  /** Covers all between the header and the footer. */
  readonly sheet: Rect;
  readonly footer: Rect;
}

const [HEADER_ROWS, TIMELINE_ROWS, FOOTER_ROWS] = [1, 2, 2];
const MAX_MESSAGE_ROWS = 6;
const MIN_PANEL: Size = { cols: 20, rows: 4 };
// Beyond this a preview costs the server more than it tells the operator.
const MAX_PREVIEW_ROWS = 27;
const MIN_COLS_FOR_CHAT = 140;
const UPPER_SHARE = 0.63;
// Columns for each row of a 16:9 picture.
const WIDESCREEN = 32 / 9;

export function inside({ col, row, cols, rows }: Rect): Rect {
  return { col: col + 1, row: row + 1, cols: Math.max(0, cols - 2), rows: Math.max(0, rows - 2) };
}

export function consoleLayout({ cols, rows }: Size): ConsoleLayout {
  const across = (row: number, height: number): Rect => ({ col: 0, row, cols, rows: height });
  const spare = Math.max(0, rows - HEADER_ROWS - TIMELINE_ROWS - FOOTER_ROWS);
  const roomy = spare >= 3 * MIN_PANEL.rows && cols >= 2 * MIN_PANEL.cols;
  const pictureRows = Math.min(
    MAX_PREVIEW_ROWS,
    Math.round(spare * UPPER_SHARE) - 2,
    Math.floor((cols * 0.6) / WIDESCREEN),
  );
  const upper = across(HEADER_ROWS, roomy ? pictureRows + 2 : 0);
  const split = Math.round(pictureRows * WIDESCREEN) + 2;
  const timeline = across(upper.row + upper.rows, TIMELINE_ROWS);
  const viewers = across(timeline.row + timeline.rows, spare - upper.rows);
  return {
    header: across(0, HEADER_ROWS),
    ...(roomy && { preview: { ...upper, cols: split }, programme: { ...upper, col: split, cols: cols - split } }),
    timeline,
    ...(viewers.rows >= MIN_PANEL.rows && cols >= MIN_PANEL.cols && { viewers }),
    sheet: across(HEADER_ROWS, spare + TIMELINE_ROWS),
    footer: across(Math.max(0, rows - FOOTER_ROWS), FOOTER_ROWS),
  };
}

/** The console's panels, as blessed boxes. Blessed sends only the cells that differ from its last drawing. */
export class ConsoleView {
  readonly #display: BlessedScreen;
  readonly #terminal: Capabilities;

  constructor(display: BlessedScreen, terminal: Capabilities) {
    this.#display = display;
    this.#terminal = terminal;
  }

  draw(layout: ConsoleLayout, model: ConsoleModel, keys: KeyHandler): void {
    const { screen } = this.#display;
    for (const child of [...screen.children]) child.destroy();
    this.#box({ ...layout.header, rows: layout.footer.row + layout.footer.rows }, [panels.headerLine(model)]);
    if (keys.sheet) {
      const { title, lines, top } = keys.sheet;
      const page = lines.slice(top, top + layout.sheet.rows).map((line): StyledLine => [['plain', ` ${line}`]]);
      this.#panel(layout.sheet, title, page);
    } else {
      this.#drawPanels(layout, model);
    }
    this.#drawFooter(layout.footer, model, keys);
    screen.render();
  }

  #drawPanels({ preview, programme, timeline, viewers }: ConsoleLayout, model: ConsoleModel): void {
    const symbols = symbolsFor(this.#terminal);
    const { room } = model;
    if (viewers) this.#drawAudience(viewers, model);
    if (!room) return;
    if (preview) this.#panel(preview, room.notice ?? room.title, []);
    if (programme) this.#panel(programme, 'Programme', panels.programmeLines(room, inside(programme).rows, symbols));
    const bar = panels.timelineBar(room, timeline.cols - 2, symbols);
    this.#box(timeline, [panels.playbackLine(room, symbols), [['plain', ' '], ...bar]]);
  }

  /** The viewers or the chat, or on a wide screen both. */
  #drawAudience(rect: Rect, model: ConsoleModel): void {
    const symbols = symbolsFor(this.#terminal);
    const { room, inChat } = model;
    const both = rect.cols >= MIN_COLS_FOR_CHAT && room?.chat === 'on';
    const split = both ? rect.cols >> 1 : inChat ? 0 : rect.cols;
    const left = { ...rect, cols: split };
    const right = { ...rect, col: split, cols: rect.cols - split };
    const hint = room?.chat === 'on' && !inChat ? ` ${symbols.dot} m chat` : '';
    this.#panel(left, panels.viewersTitle(model.viewers, symbols) + hint, panels.viewerLines(model, inside(left)));
    if (room && right.cols > 0)
      this.#panel(right, chatTitle(room, symbols), chatLines(model, inside(right), this.#terminal));
  }

  /** A message too long for its row, such as one that lists what is valid, grows upwards. */
  #drawFooter(footer: Rect, { trouble }: ConsoleModel, { prompt, mode, message }: KeyHandler): void {
    const news = trouble === undefined ? message : { status: 1, output: trouble };
    const tone = news?.status === 0 ? 'plain' : 'accent';
    const rows = wrap(legible(news?.output ?? '', this.#terminal), footer.cols - 2).slice(0, MAX_MESSAGE_ROWS);
    const lines = mode === 'panels' || mode === 'question' ? rows.map((row): StyledLine => [[tone, ` ${row}`]]) : [];
    if (prompt !== undefined) lines.push(panels.promptLine(prompt, footer.cols));
    lines.push(panels.hintLine(mode));
    this.#box({ ...footer, row: footer.row + footer.rows - lines.length, rows: lines.length }, lines);
  }

  #panel(rect: Rect, title: string, lines: readonly StyledLine[]): void {
    const label: StyledLine = [['plain', ` ${title} `]];
    const cols = Math.min(rect.cols - 4, textWidth(legible(title, this.#terminal)) + 2);
    this.#box(rect, [], { border: 'line' });
    this.#box({ col: rect.col + 2, row: rect.row, cols, rows: 1 }, [label]);
    this.#box(inside(rect), lines);
  }

  #box({ col, row, cols, rows }: Rect, lines: readonly StyledLine[], more: Blessed.Widgets.BoxOptions = {}): void {
    if (cols < 1 || rows < 1 || row < 0) return;
    const { blessed, screen } = this.#display;
    const { colors } = this.#terminal.look;
    const ground = colors === 'mono' ? {} : colors === '16' ? { bg: 0, fg: 7 } : { bg: 16, fg: 239 };
    const content = lines.map((line) => fitLine(line, cols, this.#terminal)).join('\n');
    const place = { left: col, top: row, width: cols, height: rows };
    blessed.box({ parent: screen, ...place, content, wrap: false, style: { ...ground, border: ground }, ...more });
  }
}
