import type { Status } from '../../screening/feed.ts';
import type { Capabilities } from '../../terminal/capabilities.ts';
import type { Connection } from '../../terminal/connection.ts';
import type { Rect, Size } from '../../terminal/geometry.ts';
import { banner, noticeCard, showtimeCard } from './cards.ts';
import { helpCard, type Venue } from './help-panel.ts';
import { type StatusLine, statusLine } from './status-line.ts';
import { stack, type TextRun } from './styled-text.ts';
import { subtitles, type TrackChoice, trackShown } from './subtitles.ts';

/** All that one viewer's text depends on, apart from the screening. Plain data: equal layouts share their captions. */
export interface Layout {
  readonly screen: Size;
  readonly picture: Rect;
  readonly terminal: Capabilities;
  readonly keyboard: Keyboard;
  readonly venue: Venue;
  readonly statusLine: boolean;
  readonly help: boolean;
  readonly track: TrackChoice;
  /** A passing word to this viewer alone. */
  readonly remark: string | undefined;
}

/** The screening at one moment. */
export interface Moment {
  readonly status: Status;
  readonly company: string;
  readonly announcement: string | undefined;
  subtitle(track: string): string;
}

const HINTS: Record<Keyboard, StatusLine['hints']> = {
  keys: [
    ['?', 'help'],
    ['q', 'quit'],
  ],
  lines: [
    ['q Enter', 'quits'],
    ['? Enter', 'helps'],
  ],
  none: [['Ctrl-C', 'quits']],
};

/** Every piece of text on one viewer's screen. */
export function overlay(layout: Layout, moment: Moment): TextRun[] {
  const { screen, terminal } = layout;
  const { status, company } = moment;
  const area = { cols: screen.cols, rows: screen.rows - (layout.statusLine ? 1 : 0) };
  const top = area.rows >= 12 ? 1 : 0;
  const announcement = moment.announcement ? banner(moment.announcement, 'banner', top, area, terminal) : [];
  const track = trackShown(layout.track, status);
  const cue = track === null ? '' : moment.subtitle(track);
  return stack(screen, [
    layout.statusLine ? statusLine({ status, company, hints: HINTS[layout.keyboard] }, screen, terminal) : [],
    announcement,
    layout.remark ? banner(layout.remark, 'card', top + announcement.length, area, terminal) : [],
    layout.help ? helpCard(layout.venue, area, terminal) : [],
    status.notice && !layout.help ? noticeCard(status.notice, area, terminal) : [],
    status.startsIn !== null && !status.notice && !layout.help
      ? showtimeCard(status.title, status.startsIn, area, terminal)
      : [],
    cue ? subtitles(cue, layout.picture, area, terminal) : [],
  ]);
}

/** How a viewer's keys arrive: as typed, a line at a time from netcat, or never: from curl, or with no terminal. */
export type Keyboard = 'keys' | 'lines' | 'none';

export function keyboardOf({ terminal, protocol }: Connection): Keyboard {
  if (terminal.interactive) return 'keys';
  return protocol === 'telnet' ? 'lines' : 'none';
}
