import type { Broadcaster } from '../broadcast/broadcaster.ts';
import type {
  Caption,
  FrameSink,
  Quality,
  ReceiptKind,
  Subscription,
  SubscriptionStats,
  Viewport,
} from '../broadcast/interface.ts';
import type { Feed } from '../screening/feed.ts';
import type { CommandResult, PlaybackCommand, Player } from '../screening/playback/interface.ts';
import type { Capabilities } from '../terminal/capabilities.ts';
import type { Connection } from '../terminal/connection.ts';
import { COLOR_MODES, GLYPH_SETS, GLYPH_SPECS, type GlyphSet, type GlyphWord } from '../terminal/drawing-modes.ts';
import { moveTo } from '../terminal/escape-sequences.ts';
import type { KeyHelp } from '../terminal/key-bindings.ts';
import { errorMessage } from '../terminal/safe-text.ts';
import type { Rect } from '../terminal/size-and-rect.ts';
import type { ViewerChat } from './chat/viewer-chat.ts';
import { type FilmMode, type KeyAction, type KeyMode, keyToPress } from './keymap.ts';
import { placeForChat } from './overlay/chat-lines.ts';
import { keyboardOf } from './overlay/compose.ts';
import type { SoundDirections } from './overlay/sound-directions.ts';
import { hasRoomForStatus, speedLabel } from './overlay/status-line.ts';
import { nextTrack, type TrackChoice } from './overlay/subtitles.ts';
import type { CaptionUpdater } from './overlay/updater.ts';
import { offsetLabel } from './sound/av-sync.ts';
import { type Scene, STALL_GOODBYE, type TerminalSession } from './terminal-session.ts';

/** What a viewer has set by key. It goes with them from room to room. */
export interface Preferences {
  statusLine: boolean;
  track: TrackChoice;
  /** Whether they have pressed the key for glyphs. Its first press goes to the sharpest. */
  triedGlyphs: boolean;
  /** Whether they have been told of that key. */
  tipped: boolean;
}

export function defaultPreferences(): Preferences {
  return { statusLine: true, track: undefined, triedGlyphs: false, tipped: false };
}

/** A room's settings for its picture. */
export interface RoomPicture {
  readonly quality: Quality;
  readonly glyphs?: GlyphWord;
  readonly pixels?: 'on' | 'off';
}

export interface FilmSceneOptions {
  readonly session: TerminalSession;
  readonly broadcaster: Pick<Broadcaster, 'subscribe'>;
  readonly feed: Feed;
  readonly captions: CaptionUpdater;
  readonly mode: FilmMode;
  /** Takes the playback commands. A shared screening has none. */
  readonly player: Player | undefined;
  /** Moves the viewer's sound against the picture, and gives the new offset in milliseconds. */
  moveSound?(direction: 1 | -1): number;
  readonly preferences: Preferences;
  readonly chat?: ViewerChat;
  picture(): RoomPicture;
  /** Absent where the sound comes from this machine's own speaker. */
  readonly sound?: { readonly lacking: boolean; directions(): SoundDirections };
  /** Takes the actions that lead out of this scene. */
  navigate?(action: 'open-lobby' | 'toggle-private'): void;
}

const GLYPHS_TIP: KeyHelp = [keyToPress('next-glyphs'), 'sharpens'];
const SOUND_TIP: KeyHelp = [keyToPress('toggle-sound-card'), 'for sound'];
const TIP_MS = 8000;
const REMARK_MS = 2000;
const REMARK_MS_PER_CHARACTER = 40;

function after<T>(list: readonly T[], item: T): T {
  return list[(list.indexOf(item) + 1) % list.length] ?? item;
}

/** What to tell the viewer after a command whose effect the picture does not show. */
function describeResult({ type }: PlaybackCommand, levels: CommandResult): string | undefined {
  if (type === 'adjust-speed') return `Speed ${speedLabel(levels.speed)}`;
  if (type === 'adjust-volume') return `Volume ${levels.volume}%`;
  return type === 'toggle-mute' ? `Sound ${levels.muted ? 'off' : 'on'}` : undefined;
}

/** A screening on one viewer's screen: their subscription to the broadcast, and the text around the picture. */
export class FilmScene implements Scene {
  readonly #options: FilmSceneOptions;
  #subscription: Subscription | undefined;
  /** What the subscription was made with. A change in either needs a new one. */
  #receiptKind: ReceiptKind = 'none';
  #quality: Quality | undefined;
  #drawn: { readonly view: Viewport; readonly terminal: Capabilities } | undefined;
  #picture: Rect | undefined;
  #help = false;
  #soundCard: SoundDirections | undefined;
  #remark: string | undefined;
  #remarkTimer: NodeJS.Timeout | undefined;
  /** The keys that the status line is pointing out, each with the timer that ends it. */
  readonly #tips = new Map<KeyHelp, NodeJS.Timeout>();
  #stopCaptions: (() => void) | undefined;
  readonly #stopChat: (() => void) | undefined;

  constructor(options: FilmSceneOptions) {
    this.#options = options;
    this.#stopChat = options.chat?.showIn({
      updateCaptions: () => {
        if (this.#drawn && this.#drawn.view.place !== this.#place) options.session.redraw();
        this.#updateCaptions();
      },
      tell: (text) => this.tell(text),
    });
  }

  get keyMode(): KeyMode {
    return this.#options.chat?.takesKeys ? 'chat' : this.#options.mode;
  }

  get #place(): Viewport['place'] {
    return this.#options.chat?.wantsRoom ? placeForChat : undefined;
  }

  /** The room's picture settings have changed since the viewer subscribed. */
  get outdated(): boolean {
    const { defaultGlyphs, pixelsAllowed } = this.#options.session;
    const { quality, glyphs, pixels } = this.#options.picture();
    const changed = quality !== this.#quality || glyphs !== defaultGlyphs || (pixels !== 'off') !== pixelsAllowed;
    return this.#subscription !== undefined && changed;
  }

  stats(): SubscriptionStats | undefined {
    return this.#subscription?.stats();
  }

  draw(): void {
    const { session, preferences } = this.#options;
    const { glyphs, pixels } = this.#options.picture();
    session.defaultGlyphs = glyphs;
    session.pixelsAllowed = pixels !== 'off';
    const silent = this.#options.sound?.lacking && keyboardOf(session.connection) !== 'none';
    if (!this.#drawn && silent && this.#options.feed.status().hasSound) this.#startTip(SOUND_TIP);
    if (!preferences.tipped && session.connection.terminal.interactive && session.couldSharpen) {
      preferences.tipped = true;
      this.#startTip(GLYPHS_TIP);
    }
    const terminal = session.capabilities();
    const screen = session.connection.terminal.size;
    const footRows = preferences.statusLine && hasRoomForStatus(screen) ? 1 : 0;
    const view = { ...terminal.look, screen, footRows, place: this.#place };
    this.#removeImage();
    this.#drawn = { view, terminal };
    if (this.#subscription && this.#receiptKind === session.receiptKind && !this.outdated) {
      // Captions made for the old view must not be drawn on the new one.
      this.#subscription.setCaptions([]);
      this.#subscription.setView(view);
    } else {
      this.#subscribe(view);
    }
    const advice = session.takeAdvice();
    if (advice) this.tell(this.#remark ? `${this.#remark} ${advice}` : advice);
    else this.#updateCaptions();
  }

  onKey(action: KeyAction | undefined, key: string): void {
    const { session, preferences, navigate, chat } = this.#options;
    if (chat?.onKey(action, key)) return;
    if (typeof action === 'object') {
      this.#send(action);
    } else if (action === 'next-colors') {
      const colors = after(COLOR_MODES, session.capabilities().look.colors);
      session.choose({ colors });
      this.tell(`Colours: ${colors}`);
    } else if (action === 'next-glyphs') {
      const glyphs = this.#nextGlyphs();
      preferences.triedGlyphs = true;
      this.#endTip(GLYPHS_TIP);
      session.choose({ glyphs });
      this.tell(glyphs === 'cp437' ? 'Glyphs: cp437, for DOS terminals' : `Glyphs: ${glyphs}`);
    } else if (action === 'sound-earlier' || action === 'sound-later') {
      this.#soundCard = undefined;
      this.tell(offsetLabel(this.#options.moveSound?.(action === 'sound-later' ? 1 : -1) ?? 0));
    } else if (action === 'toggle-status-line') {
      preferences.statusLine = !preferences.statusLine;
      session.redraw();
    } else if (action === 'next-subtitles') {
      const status = this.#options.feed.status();
      if (status.tracks.length > 0) preferences.track = nextTrack(preferences.track, status);
      this.tell(status.tracks.length > 0 ? `Subtitles: ${preferences.track ?? 'off'}` : 'This film has no subtitles');
    } else if (action === 'toggle-help' || action === 'close-help') {
      this.#help = action === 'toggle-help' && !this.#help;
      this.closeSoundCard();
    } else if (action === 'toggle-sound-card') {
      this.#help = false;
      this.#soundCard = this.#soundCard ? undefined : this.#options.sound?.directions();
      this.#endTip(SOUND_TIP);
    } else if (action === 'suggest-private') {
      this.tell(`This screening is shared. Press ${keyToPress('toggle-private')} for your own.`);
    } else if (action === 'open-lobby' || action === 'toggle-private') {
      navigate?.(action);
    }
  }

  onReceipt(kind: ReceiptKind): void {
    if (kind === this.#receiptKind) this.#subscription?.receipt();
  }

  /** Shows this viewer a line for a moment. */
  tell(text: string | undefined): void {
    clearTimeout(this.#remarkTimer);
    this.#remark = text;
    this.#updateCaptions();
    if (!text) return;
    const shownMs = REMARK_MS + REMARK_MS_PER_CHARACTER * text.length;
    this.#remarkTimer = setTimeout(() => this.tell(undefined), shownMs).unref();
  }

  closeSoundCard(): void {
    this.#soundCard = undefined;
    this.#updateCaptions();
  }

  close(): void {
    this.#unsubscribe();
    this.#stopChat?.();
    this.#removeImage();
    for (const tip of this.#tips.keys()) this.#endTip(tip);
    this.tell(undefined);
  }

  /** The sharpest cells first, then round the sets. Real pixels close the round, for a viewer who can have them. */
  #nextGlyphs(): GlyphSet {
    const { session, preferences } = this.#options;
    const current = session.capabilities().look.glyphs;
    if (!preferences.triedGlyphs && current !== session.sharpestGlyphs) return session.sharpestGlyphs;
    return (current === GLYPH_SETS.at(-1) && session.pixelGlyphs) || after(GLYPH_SETS, current);
  }

  #removeImage(): void {
    const remove = this.#drawn && GLYPH_SPECS[this.#drawn.view.glyphs].images?.remove;
    if (remove) this.#options.session.connection.write(Buffer.from(remove));
  }

  #startTip(tip: KeyHelp): void {
    this.#tips.set(tip, setTimeout(() => this.#endTip(tip), TIP_MS).unref());
  }

  #endTip(tip: KeyHelp): void {
    clearTimeout(this.#tips.get(tip));
    this.#tips.delete(tip);
    this.#updateCaptions();
  }

  #send(command: PlaybackCommand): void {
    const { session, player } = this.#options;
    player
      ?.send(command)
      .then((levels) => describeResult(command, levels), errorMessage)
      .then((text) => text && session.guard(() => this.tell(text)));
  }

  #subscribe(view: Viewport): void {
    const { session, broadcaster, feed } = this.#options;
    const { connection } = session;
    this.#unsubscribe();
    this.#receiptKind = session.receiptKind;
    this.#quality = this.#options.picture().quality;
    this.#subscription = broadcaster.subscribe(feed, this.#quality, {
      link: connection.terminal.interactive ? connection : withParkedCursor(connection),
      marks: this.#receiptKind,
      view,
      onLayout: (picture) => {
        this.#picture = picture;
        this.#updateCaptions();
      },
      onStall: () => {
        this.#subscription = undefined;
        void session.leave(STALL_GOODBYE);
      },
      onFault: (error) => session.fail(error),
    });
  }

  #unsubscribe(): void {
    const ended = this.#subscription;
    if (ended) this.#options.session.discardReceipts(this.#receiptKind, ended.leave(), ended.stats().lagMs ?? 0);
    this.#subscription = undefined;
  }

  #setCaptions(shared: readonly Caption[]): void {
    const drawn = this.#drawn;
    const prompt = drawn && this.#options.chat?.promptCaptions(drawn.view.screen, drawn.terminal);
    this.#subscription?.setCaptions(prompt?.length ? [...shared, ...prompt] : shared);
  }

  /** Has the captions kept current for the layout as it now is. Without a subscription it stops them. */
  #updateCaptions(): void {
    const { session, captions, mode, preferences } = this.#options;
    const stopPrevious = this.#stopCaptions;
    this.#stopCaptions = undefined;
    if (this.#subscription && this.#drawn) {
      const { view, terminal } = this.#drawn;
      const layout = {
        screen: view.screen,
        // A room with no frame yet still has its status line and its notice.
        picture: this.#picture ?? { col: 0, row: 0, ...view.screen },
        terminal,
        keyboard: keyboardOf(session.connection),
        mode,
        statusLine: view.footRows > 0,
        help: this.#help,
        soundCard: this.#soundCard,
        track: preferences.track,
        remark: this.#remark,
        tips: [...this.#tips.keys()],
        chat: this.#options.chat?.layout,
      };
      this.#stopCaptions = captions.subscribe(layout, (list) => session.guard(() => this.#setCaptions(list)));
    }
    // This comes last, so that the updater's timer does not stop and start again for its only viewer.
    stopPrevious?.();
  }
}

/**
 * For netcat and curl, which can be killed at any moment: each write ends with the cursor at the foot of the
 * screen, so that it does not dance over the picture and the shell's prompt comes below it.
 */
function withParkedCursor(connection: Connection): FrameSink {
  const park = Buffer.from(moveTo(0, connection.terminal.size.rows - 1));
  return {
    compressed: connection.compressed,
    framingBytes: park.length + (connection.framingBytes ?? 0),
    get queuedBytes(): number {
      return connection.queuedBytes;
    },
    write: (...chunks) => connection.write(...chunks, park),
  };
}
