import type { Broadcaster } from '../broadcast/broadcaster.ts';
import type {
  FrameSink,
  Quality,
  ReceiptKind,
  Subscription,
  SubscriptionStats,
  Viewport,
} from '../broadcast/subscription.ts';
import type { Feed } from '../screening/feed.ts';
import type { Capabilities } from '../terminal/capabilities.ts';
import type { Connection } from '../terminal/connection.ts';
import { COLOR_MODES, GLYPH_SETS } from '../terminal/drawing-modes.ts';
import { moveTo } from '../terminal/escape-sequences.ts';
import type { Rect } from '../terminal/geometry.ts';
import type { CaptionUpdater } from './overlay/caption-updater.ts';
import { keyboardOf } from './overlay/compose.ts';
import type { Venue } from './overlay/help-panel.ts';
import { hasRoomForStatus } from './overlay/status-line.ts';
import { nextTrack, type TrackChoice } from './overlay/subtitles.ts';
import type { Scene, TerminalSession } from './terminal-session.ts';
import { STALL_GOODBYE } from './terminal-session.ts';

/** What a viewer has set by key. It goes with them from room to room. */
export interface Preferences {
  statusLine: boolean;
  track: TrackChoice;
}

export interface FilmSceneOptions {
  readonly stage: TerminalSession;
  readonly broadcaster: Pick<Broadcaster, 'subscribe'>;
  readonly feed: Feed;
  readonly marquee: CaptionUpdater;
  readonly venue: Venue;
  readonly preferences: Preferences;
  quality(): Quality;
  /** Takes the keys that are not about how the screening is shown. */
  onKey(key: string): void;
}

interface Place {
  readonly seat: Subscription;
  readonly marks: ReceiptKind;
  readonly quality: Quality;
}

const REMARK_MS = 2000;
const REMARK_MS_PER_CHARACTER = 40;

function after<T>(list: readonly T[], item: T): T {
  return list[(list.indexOf(item) + 1) % list.length] ?? item;
}

/** A screening on one viewer's screen: their seat at the broadcast, and the text around the picture. */
export class FilmScene implements Scene {
  readonly #options: FilmSceneOptions;
  #place: Place | undefined;
  #drawn: { readonly view: Viewport; readonly terminal: Capabilities } | undefined;
  #picture: Rect | undefined;
  #help = false;
  #remark: string | undefined;
  #remarkTimer: NodeJS.Timeout | undefined;
  #stopReading: (() => void) | undefined;

  constructor(options: FilmSceneOptions) {
    this.#options = options;
  }

  /** The seat was taken at a quality that is no longer the room's. */
  get outdated(): boolean {
    return this.#place !== undefined && this.#place.quality !== this.#options.quality();
  }

  stats(): SubscriptionStats | undefined {
    return this.#place?.seat.stats();
  }

  draw(): void {
    const { stage, preferences } = this.#options;
    const terminal = stage.capabilities();
    const screen = stage.connection.terminal.size;
    const view = { ...terminal.look, screen, footRows: preferences.statusLine && hasRoomForStatus(screen) ? 1 : 0 };
    this.#drawn = { view, terminal };
    if (this.#place?.marks === stage.marks && !this.outdated) {
      // Captions made for the old view must not be drawn on the new one.
      this.#place.seat.setCaptions([]);
      this.#place.seat.setView(view);
    } else {
      this.#takeSeat(view);
    }
    this.#letter();
  }

  key(key: string): void {
    const { stage, preferences } = this.#options;
    if (key === 'c') {
      const colors = after(COLOR_MODES, stage.capabilities().look.colors);
      stage.choose({ colors });
      this.tell(`Colours: ${colors}`);
    } else if (key === 'g') {
      const glyphs = after(GLYPH_SETS, stage.capabilities().look.glyphs);
      stage.choose({ glyphs });
      this.tell(glyphs === 'cp437' ? 'Glyphs: cp437, for DOS terminals' : `Glyphs: ${glyphs}`);
    } else if (key === 'i') {
      preferences.statusLine = !preferences.statusLine;
      stage.redraw();
    } else if (key === 's') {
      this.#nextSubtitles();
    } else if (key === '?' || key === 'h' || key === 'escape') {
      this.#help = key !== 'escape' && !this.#help;
      this.#letter();
    } else {
      this.#options.onKey(key);
    }
  }

  receipt(marks: ReceiptKind): void {
    if (marks === this.#place?.marks) this.#place.seat.receipt();
  }

  /** Shows this viewer a line for a moment. */
  tell(text: string): void {
    this.#remark = text;
    clearTimeout(this.#remarkTimer);
    const forget = (): void => {
      this.#remark = undefined;
      this.#letter();
    };
    this.#remarkTimer = setTimeout(forget, REMARK_MS + REMARK_MS_PER_CHARACTER * text.length).unref();
    this.#letter();
  }

  close(): void {
    clearTimeout(this.#remarkTimer);
    this.#leaveSeat();
    this.#letter();
  }

  #nextSubtitles(): void {
    const { feed, preferences } = this.#options;
    const status = feed.status();
    if (status.tracks.length === 0) {
      this.tell('This film has no subtitles');
      return;
    }
    preferences.track = nextTrack(preferences.track, status);
    this.tell(`Subtitles: ${preferences.track ?? 'off'}`);
  }

  #takeSeat(view: Viewport): void {
    const { stage, broadcaster, feed } = this.#options;
    const { connection, marks } = stage;
    const link = connection.terminal.interactive ? connection : parkedLink(connection);
    const quality = this.#options.quality();
    this.#leaveSeat();
    const onLayout = (picture: Rect): void => {
      this.#picture = picture;
      this.#letter();
    };
    const onStall = (): void => {
      this.#place = undefined;
      void stage.leave(STALL_GOODBYE);
    };
    const onFault = (error: unknown): void => stage.fail(error);
    const seat = broadcaster.subscribe(feed, quality, { link, marks, view, onLayout, onStall, onFault });
    this.#place = { seat, marks, quality };
  }

  #leaveSeat(): void {
    if (this.#place) this.#options.stage.owe(this.#place.marks, this.#place.seat.leave(), this.stats()?.lagMs ?? 0);
    this.#place = undefined;
  }

  /** Has the marquee keep the seat's captions current, for the layout as it now is. */
  #letter(): void {
    const { stage, marquee, venue, preferences } = this.#options;
    const stopReading = this.#stopReading;
    const seat = this.#place?.seat;
    this.#stopReading = undefined;
    if (seat && this.#drawn) {
      const { view, terminal } = this.#drawn;
      const layout = {
        screen: view.screen,
        // A room with no frame yet still has its status line and its notice.
        picture: this.#picture ?? { col: 0, row: 0, ...view.screen },
        terminal,
        keyboard: keyboardOf(stage.connection),
        venue,
        statusLine: view.footRows > 0,
        help: this.#help,
        track: preferences.track,
        remark: this.#remark,
      };
      this.#stopReading = marquee.read(layout, (captions) => stage.guard(() => seat.setCaptions(captions)));
    }
    stopReading?.();
  }
}

/**
 * For netcat and curl, which can be killed at any moment: each write ends with the cursor at the foot of the
 * screen, so that it does not dance over the picture and the shell's prompt comes below it.
 */
export function parkedLink(connection: Connection): FrameSink {
  const park = Buffer.from(moveTo(0, connection.terminal.size.rows - 1));
  return {
    get queuedBytes(): number {
      return connection.queuedBytes;
    },
    write: (...chunks) => connection.write(...chunks, park),
  };
}
