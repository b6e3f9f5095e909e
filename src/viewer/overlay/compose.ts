import type { Status } from '../../screening/feed.ts';
import type { Capabilities } from '../../terminal/capabilities.ts';
import type { Connection } from '../../terminal/connection.ts';
import { describeKeys, type KeyHelp } from '../../terminal/key-bindings.ts';
import type { Rect, Size } from '../../terminal/size-and-rect.ts';
import { type FilmMode, keyToPress, VIEWER_KEYS } from '../keymap.ts';
import { banner, helpCard, noticeCard, showtimeCard, whoCard } from './cards.ts';
import { type ChatContent, type ChatLayout, chatRuns, stageOf } from './chat-lines.ts';
import { type SoundDirections, soundCard } from './sound-directions.ts';
import { statusLine } from './status-line.ts';
import { stack, type TextRun } from './styled-text.ts';
import { subtitles, type TrackChoice, trackShown } from './subtitles.ts';

/** All that one viewer's text depends on, apart from the screening. Plain data: equal layouts share their captions. */
export interface OverlayLayout {
  readonly screen: Size;
  readonly picture: Rect;
  readonly terminal: Capabilities;
  readonly keyboard: Keyboard;
  readonly mode: FilmMode;
  readonly statusLine: boolean;
  readonly help: boolean;
  /** Set while the viewer is being shown how to get sound. */
  readonly soundCard?: SoundDirections | undefined;
  readonly track: TrackChoice;
  /** A line shown for a moment to this viewer alone. */
  readonly remark: string | undefined;
  /** Keys for the status line to point out to a newcomer. */
  readonly tips?: readonly KeyHelp[];
  readonly chat?: ChatLayout | undefined;
}

/** What there is to say of the screening at one moment. */
export interface OverlayContent {
  readonly status: Status;
  readonly audience: string;
  readonly announcement: string | undefined;
  /** The line that stays. */
  readonly banner?: string | undefined;
  /** When the showing starts, in words. */
  readonly showtime?: string | undefined;
  readonly nextFilm?: string | undefined;
  readonly chat?: ChatContent | undefined;
  subtitle(track: string): string;
}

/** How a viewer's keys arrive: as typed, a line at a time from netcat, or never: from curl, or with no terminal. */
export type Keyboard = 'keys' | 'lines' | 'none';

export function keyboardOf({ terminal, protocol }: Connection): Keyboard {
  if (terminal.interactive) return 'keys';
  return protocol === 'telnet' ? 'lines' : 'none';
}

/** The most needed come first: help, which leads to the rest, or else the way out, where that is not plain. */
function hintsFor({ keyboard, mode, chat }: OverlayLayout): KeyHelp[] {
  // With no keyboard, only the shell's interrupt ends the client.
  if (keyboard === 'none') return [['Ctrl-C', 'quits']];
  const hints = describeKeys(VIEWER_KEYS, mode, 'hint');
  if (keyboard === 'lines') return hints.map(([key, verb]) => [`${key} Enter`, `${verb}s`]);
  const helpKey = keyToPress('toggle-help');
  const isHelp = ([key]: KeyHelp): number => Number(key === helpKey);
  const chatHints: KeyHelp[] = chat ? [chat.mode === 'on' ? [keyToPress('open-chat'), 'chat'] : ['1-5', 'react']] : [];
  return [...chatHints, ...hints].sort((a, b) => isHelp(b) - isHelp(a));
}

/** Every piece of text on one viewer's screen. */
export function overlay(layout: OverlayLayout, content: OverlayContent): TextRun[] {
  const { screen, picture, terminal, chat } = layout;
  const { status, audience } = content;
  // The line that a viewer types takes the place of the status line.
  const whole = { cols: screen.cols, rows: screen.rows - (layout.statusLine || chat?.typing ? 1 : 0) };
  const area = chat?.shown ? stageOf(chat, whole, picture) : whole;
  const standing = content.banner ? banner(content.banner, 'card', 0, area, terminal) : [];
  const top = Math.max(standing.length, area.rows >= 12 ? 1 : 0);
  const announcement = content.announcement ? banner(content.announcement, 'banner', top, area, terminal) : [];
  const track = trackShown(layout.track, status);
  const cue = track === null ? '' : content.subtitle(track);
  const cueRuns = cue ? subtitles(cue, picture, area, terminal) : [];
  const remark = layout.remark ? banner(layout.remark, 'card', top + announcement.length, area, terminal) : [];
  // Chat keeps a row free for a banner, so that one which comes and goes does not move it.
  const chatTop = top + Math.max(1, announcement.length + remark.length);
  const around = { area: whole, picture, terminal, top: chatTop, subtitles: track === null ? undefined : cueRuns };
  const covered = layout.help || layout.soundCard;
  return stack(screen, [
    layout.soundCard ? soundCard(layout.soundCard, screen, terminal) : [],
    layout.statusLine && !chat?.typing
      ? statusLine({ status, audience, hints: hintsFor(layout), tips: layout.tips }, screen, terminal)
      : [],
    announcement,
    remark,
    layout.help ? helpCard(layout.mode, chat !== undefined, area, terminal) : [],
    status.notice && !layout.help ? noticeCard(status.notice, area, terminal) : [],
    status.startsIn !== null && !status.notice && !layout.help
      ? showtimeCard(
          { title: status.title, film: content.nextFilm, when: content.showtime, startsIn: status.startsIn },
          area,
          terminal,
        )
      : [],
    cueRuns,
    standing,
    chat?.who && content.chat && !covered ? whoCard(content.chat, area, terminal) : [],
    chat?.shown && content.chat ? chatRuns(chat, content.chat, around) : [],
  ]);
}
