import type { Logger } from 'pino';
import type { ReceiptKind } from '../broadcast/interface.ts';
import { imageEncoderProblem } from '../picture/pixels/image-files.ts';
import { type Capabilities, detect, multiplexerOf } from '../terminal/capabilities.ts';
import { encode, spell } from '../terminal/charset.ts';
import { type Connection, GOODBYE_TIMEOUT_MS } from '../terminal/connection.ts';
import { type GlyphSet, type GlyphWord, isPixelWord, type LookChoice } from '../terminal/drawing-modes.ts';
import { moveTo, RESET_PEN, RESTORE_SCREEN } from '../terminal/escape-sequences.ts';
import type { Input } from '../terminal/input-parser.ts';
import { actionFor } from '../terminal/key-bindings.ts';
import { safeText } from '../terminal/safe-text.ts';
import { type Rate, TokenBucket } from '../time/token-bucket.ts';
import { InputReader } from './input-reader.ts';
import { type KeyAction, type KeyMode, keyToPress, VIEWER_KEYS } from './keymap.ts';
import { asAnsi } from './pre-ansi-adapter.ts';
import { TerminalHandshake } from './terminal-handshake.ts';

/** What fills a viewer's screen and takes their keys: a screening, or the lobby. */
export interface Scene {
  /** Which rows of the keymap apply. */
  readonly keyMode: KeyMode;
  /** Draws everything afresh, for the terminal as it now is. */
  draw(): void;
  /** The action is undefined for a key that has none in this mode. */
  onKey(action: KeyAction | undefined, key: string): void;
  onClick?(col: number, row: number): void;
  onReceipt?(kind: ReceiptKind): void;
  /** Stops drawing, and undoes any terminal mode that it set. */
  close(): void;
}

/** For a viewer who has taken nothing for `STALL_TIMEOUT_MS`. */
export const STALL_GOODBYE = 'Nothing has reached you for a minute, so your seat was given up.';

// A redraw costs one token, and one more for each `CELLS_PER_REDRAW_COST` cells of the screen.
const REDRAWS: Rate = { perSecond: 4, burst: 8 };
const CELLS_PER_REDRAW_COST = 20_000;
// Hanging up waits for the terminal's last replies, which would otherwise land in the viewer's shell. When the viewer
// or a shutdown is in a hurry, it waits only this long, and up to the maximum for a viewer who lags.
const LINGER_MS = 700;
const MAX_LINGER_MS = 1300;
// A shutdown must be over in three seconds, and has more to do after the goodbyes.
const HURRIED_TIMEOUT_MS = 2300;
// The protocol's own closing needs this much of the time for a goodbye.
const CLOSING_MS = 300;

/** One viewer's terminal from greeting to goodbye: it shows one scene at a time, and is left as it was found. */
export class TerminalSession {
  readonly connection: Connection;
  /** Resolves once the viewer is no longer watching, though their goodbye may still be on its way. */
  readonly left: Promise<void>;
  /** Resolves once the connection has closed. */
  readonly done: Promise<void>;
  /** What the room draws with, unless the viewer has chosen. */
  defaultGlyphs: GlyphWord | undefined;
  /** Whether the room allows real pixels. */
  pixelsAllowed = true;
  readonly #log: Logger;
  readonly #handshake: TerminalHandshake;
  readonly #redraws = new TokenBucket();
  /** Receipts still to come for subscriptions that have ended, and for the goodbye. */
  readonly #owed: Record<ReceiptKind, number> = { cursor: 0, link: 0, none: 0 };
  #onLeft = (): void => {};
  #lagMs = 0;
  #cutOffAtMs = Infinity;
  #awaitsReplies = true;
  #advised = false;
  #toldOfPixels = false;
  #chosen: LookChoice;
  /** A viewer who has named a kind of pixels can come back to it by key, whatever their terminal seems to be. */
  readonly #pixelWord: GlyphWord;
  #scene: Scene | undefined;
  #state: 'open' | 'lingering' | 'closing' | 'closed' = 'open';
  /** The redraw that is waiting its turn, or the end of lingering. */
  #timer: NodeJS.Timeout | undefined;

  constructor(client: Connection, chosen: LookChoice, log: Logger) {
    const connection = asAnsi(client, chosen);
    this.connection = connection;
    this.#chosen = chosen;
    this.#pixelWord = isPixelWord(chosen.glyphs) ? chosen.glyphs : 'pixels';
    this.#log = log;
    const reader = new InputReader((input) => this.guard(() => this.#onInput(input)), {
      typing: () => this.#scene?.keyMode === 'chat',
    });
    connection.on('input', (bytes) => reader.push(bytes));
    connection.on('resize', () => {
      // A telnet client that negotiated late has only now turned out to be interactive.
      if (this.open) this.#handshake.begin();
      this.redraw();
    });
    connection.on('receipt', () => this.#onReceipt('link'));
    this.left = new Promise((resolve) => {
      this.#onLeft = resolve;
    });
    this.done = new Promise((resolve) => {
      connection.once('close', () => {
        this.#clear('closed');
        resolve();
      });
    });
    this.#handshake = new TerminalHandshake(connection, () => this.redraw());
    this.#handshake.begin();
  }

  get open(): boolean {
    return this.#state === 'open';
  }

  get receiptKind(): ReceiptKind {
    return this.#handshake.receiptKind;
  }

  capabilities(): Capabilities {
    return this.#detect(this.#chosen, this.defaultGlyphs);
  }

  get sharpestGlyphs(): GlyphSet {
    return this.#detect({ ...this.#chosen, glyphs: 'sharp' }).look.glyphs;
  }

  /** The real pixels that this viewer can have, if any. */
  get pixelGlyphs(): GlyphSet | undefined {
    const { glyphs } = this.#detect({ glyphs: this.#pixelWord }).look;
    return isPixelWord(glyphs) ? glyphs : undefined;
  }

  /** Whether the viewer has the usual glyphs without having chosen them, and could have sharper ones. */
  get couldSharpen(): boolean {
    const { glyphs } = this.capabilities().look;
    return !this.#chosen.glyphs && glyphs === this.#detect(this.#chosen).look.glyphs && glyphs !== this.sharpestGlyphs;
  }

  /** What to tell a viewer whose picture may not be what they expect. Each thing is told once. */
  takeAdvice(): string | undefined {
    return [this.#pixelAdvice(), this.#colorAdvice()].filter(Boolean).join(' ') || undefined;
  }

  #pixelAdvice(): string | undefined {
    const { glyphs } = this.capabilities().look;
    if (this.#toldOfPixels || isPixelWord(glyphs)) return undefined;
    const wanted = this.#detectWith(this.#chosen, this.defaultGlyphs, true).look.glyphs;
    const problem = this.pixelsAllowed && isPixelWord(wanted) && imageEncoderProblem();
    if (!problem && !isPixelWord(this.#chosen.glyphs)) return undefined;
    this.#toldOfPixels = true;
    if (problem) this.#log.warn({ err: problem }, 'a viewer gets cells in place of real pixels');
    let reason = 'This terminal is not known to take real pixels';
    if (problem) reason = 'This server cannot make real pixels';
    else if (!this.pixelsAllowed) reason = 'Real pixels are off in this room';
    return `${reason}, so this is ${glyphs}.`;
  }

  #colorAdvice(): string | undefined {
    const multiplexer = multiplexerOf(this.connection.terminal, this.#handshake.replies);
    if (!multiplexer || this.#chosen.colors || this.#advised) return undefined;
    this.#advised = true;
    const { colors } = this.capabilities().look;
    const mode = colors === 'truecolor' ? colors : `${colors} colours`;
    return `Using ${mode} inside ${multiplexer}. If it looks blotchy, press ${keyToPress('next-colors')}.`;
  }

  choose(look: LookChoice): void {
    this.#chosen = { ...this.#chosen, ...look };
    this.redraw();
  }

  show(scene: Scene): void {
    if (!this.open) {
      scene.close();
      return;
    }
    this.#scene?.close();
    this.#scene = scene;
    this.redraw();
  }

  /** Draws now if it may, or else once when it may: however many ask meanwhile, the latest state is what shows. */
  redraw(): void {
    if (!this.open || !this.#handshake.over || this.#timer) return;
    const { cols, rows } = this.connection.terminal.size;
    const debt = -this.#redraws.available(REDRAWS, performance.now());
    if (debt <= 0) {
      this.#redraws.spend(1 + (cols * rows) / CELLS_PER_REDRAW_COST);
      this.guard(() => this.#scene?.draw());
      return;
    }
    this.#timer = setTimeout(
      () => {
        this.#timer = undefined;
        this.redraw();
      },
      (1000 * debt) / REDRAWS.perSecond,
    );
  }

  /** Keeps the last receipts of a subscription that has ended from the next one, and from the viewer's shell. */
  discardReceipts(kind: ReceiptKind, count: number, lagMs: number): void {
    this.#lagMs = lagMs;
    this.#owed[kind] += count;
  }

  /** A fault in one visit ends that visit and no other. */
  guard(action: () => void): void {
    try {
      action();
    } catch (error) {
      this.fail(error);
    }
  }

  fail(error: unknown): void {
    this.#log.error({ err: error, address: this.connection.address }, 'a visit failed');
    void this.leave('Something went wrong with your seat. Please come in again.');
  }

  /** Restores the terminal at once, prints the goodbye, and hangs up when the terminal has taken it. */
  leave(goodbye = '', hurried = false): Promise<void> {
    if (!this.open) return this.done;
    const { interactive, size } = this.connection.terminal;
    const { charset } = this.capabilities();
    const plain = this.#scene?.keyMode === 'typing';
    this.#clear('lingering');
    const restore = interactive ? RESTORE_SCREEN : plain ? '' : `${RESET_PEN}${moveTo(0, size.rows - 1)}\r\n`;
    const farewell = goodbye ? `${spell(safeText(goodbye), charset)}\r\n` : '';
    this.connection.write(encode(restore + farewell, charset));
    this.#cutOffWithin(GOODBYE_TIMEOUT_MS);
    // A telnet client drops what it has not yet shown when the connection ends, so it must first confirm the goodbye.
    if (interactive && this.connection.mark) {
      this.#owed.link++;
      this.connection.mark();
    }
    // Only a terminal that has answered before is sure to answer once it reads again.
    if (hurried || this.#owed.cursor === 0) {
      const giveUp = (): void => {
        this.#awaitsReplies = false;
        this.#hangUpIfSettled();
      };
      setTimeout(giveUp, Math.min(MAX_LINGER_MS, LINGER_MS + 2 * this.#lagMs)).unref();
    }
    this.#hangUpIfSettled();
    return this.done;
  }

  /** Leaves within the time that a shutdown allows, even if an earlier goodbye is still waiting to be taken. */
  leaveSoon(goodbye = ''): Promise<void> {
    void this.leave(goodbye, true);
    this.#cutOffWithin(HURRIED_TIMEOUT_MS);
    return this.done;
  }

  #cutOffWithin(ms: number): void {
    if (this.#state === 'closed' || performance.now() + ms > this.#cutOffAtMs) return;
    this.#cutOffAtMs = performance.now() + ms;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#hangUp(), ms - CLOSING_MS);
  }

  #detect(chosen: LookChoice, defaultGlyphs?: GlyphWord): Capabilities {
    const wanted = this.#detectWith(chosen, defaultGlyphs, this.pixelsAllowed);
    const unable = isPixelWord(wanted.look.glyphs) && imageEncoderProblem();
    return unable ? this.#detectWith(chosen, defaultGlyphs, false) : wanted;
  }

  #detectWith(chosen: LookChoice, defaultGlyphs: GlyphWord | undefined, pixels: boolean): Capabilities {
    return detect(this.connection.terminal, { replies: this.#handshake.replies, chosen, defaultGlyphs, pixels });
  }

  #clear(state: 'lingering' | 'closing' | 'closed'): void {
    const scene = this.#scene;
    this.#state = state;
    this.#scene = undefined;
    clearTimeout(this.#timer);
    this.#handshake.cancel();
    scene?.close();
    this.#onLeft();
  }

  #hangUpIfSettled(): void {
    const repliesDue = this.#awaitsReplies && (this.#owed.cursor > 0 || this.#handshake.awaited);
    if (this.#state === 'lingering' && this.#owed.link === 0 && !repliesDue) this.#hangUp();
  }

  #hangUp(): void {
    this.#clear('closing');
    void this.connection.close(Math.max(CLOSING_MS, this.#cutOffAtMs - performance.now()));
  }

  #onInput(input: Input): void {
    if (this.#handshake.take(input)) this.#hangUpIfSettled();
    else if (input.type === 'cursor') this.#onReceipt('cursor');
    else if (input.type === 'key') this.#onKey(input.key);
    else if (input.type === 'mouse' && input.action === 'click') this.#scene?.onClick?.(input.col, input.row);
    else if (input.type === 'mouse') this.#onKey(input.action);
  }

  #onReceipt(kind: ReceiptKind): void {
    if (this.#owed[kind] > 0) {
      this.#owed[kind]--;
      this.#hangUpIfSettled();
    } else {
      this.#scene?.onReceipt?.(kind);
    }
  }

  #onKey(key: string): void {
    const action = actionFor(VIEWER_KEYS, this.#scene?.keyMode ?? 'lobby', key.toLowerCase());
    // Netcat echoes a line as it is typed, over the picture, and its Enter may scroll the screen.
    const echoed = action === 'redraw-over-echo' && !this.connection.terminal.interactive;
    if (action === 'leave') void this.leave('', true);
    else if (action === 'redraw' || echoed) this.redraw();
    else this.#scene?.onKey(action, key);
  }
}
