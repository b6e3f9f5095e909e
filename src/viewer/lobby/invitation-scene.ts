import { encode } from '../../terminal/charset.ts';
import { CLEAR_SCREEN, moveTo, RESET_PEN } from '../../terminal/escape-sequences.ts';
import { wrap } from '../../terminal/word-wrap.ts';
import { blackScreen, fitLine, legible, type StyledSpan } from '../overlay/styled-text.ts';
import type { Scene, TerminalSession } from '../terminal-session.ts';

export interface InvitationPrompt {
  readonly session: TerminalSession;
  /** The locked room that was chosen, if one was. */
  readonly room: string | undefined;
  /** Why the last answer did not do. */
  readonly note: string | undefined;
  /** An empty answer asks for the lobby. */
  answer(text: string): void;
}

// A room's name, a plus sign and a code.
const MAX_ANSWER_LENGTH = 100;
const PANEL_COLS = 50;
const MAX_QUEUED_BYTES = 65_536;

/** Asks for a room's code, or for the name of a room that is in no list. */
export class InvitationScene implements Scene {
  readonly keyMode = 'typing';
  readonly #prompt: InvitationPrompt;
  #text = '';
  /** Where the answer stands on a full screen, once that is drawn. */
  #field: { readonly place: string; readonly cols: number } | undefined;

  constructor(prompt: InvitationPrompt) {
    this.#prompt = prompt;
  }

  draw(): void {
    const { session, room, note = '' } = this.#prompt;
    const terminal = session.capabilities();
    const { interactive, size } = session.connection.terminal;
    const request = room
      ? `The room ${room} is by invitation. Type its code, then Enter.`
      : "Type your invitation's code, or the name of a room that is not listed, then Enter.";
    if (!interactive) {
      const lines = ['M A T I N E E', '', ...(note ? [note, ''] : []), request, '> '];
      this.#write(CLEAR_SCREEN + lines.map((line) => legible(line, terminal)).join('\r\n'));
      return;
    }
    const cols = Math.min(PANEL_COLS, size.cols - 1);
    const paragraph = (tone: StyledSpan[0], text: string): StyledSpan[] => wrap(text, cols).map((row) => [tone, row]);
    const gap: StyledSpan = ['plain', ''];
    const above = [['accent', 'M A T I N E E'] as const, gap, ...paragraph('plain', request), gap];
    const below = [gap, ...paragraph('accent', note), ...paragraph('dim', 'Esc goes to the lobby. Ctrl-C leaves.')];
    // On a screen with too few rows, the heading goes first.
    const top = Math.min(Math.max(0, Math.floor((size.rows - above.length) / 2) - 2), size.rows - above.length - 1);
    const placeOf = (line: number): string => moveTo(Math.floor((size.cols - cols) / 2), top + line);
    const rows = [...above, gap, ...below].map((span, line) =>
      top + line >= 0 && top + line < size.rows ? placeOf(line) + fitLine([span], cols, terminal) : '',
    );
    this.#field = { place: placeOf(above.length), cols };
    this.#write(blackScreen(size, terminal.look.colors) + rows.join(''));
    this.#drawField();
  }

  onKey(_action: unknown, key: string): void {
    if (key === 'enter' || key === 'escape') {
      const text = key === 'enter' ? this.#text.trim() : '';
      this.#prompt.answer(text);
      return;
    }
    if (key === 'backspace') this.#text = this.#text.slice(0, -1);
    else if (key === 'ctrl-u' || key === 'ctrl-w') this.#text = '';
    else if (/^[ -~]$/.test(key) && this.#text.length < MAX_ANSWER_LENGTH) this.#text += key;
    this.#drawField();
  }

  close(): void {}

  #drawField(): void {
    const { session } = this.#prompt;
    if (!this.#field) return;
    // A client that types and reads nothing must not be able to pile up drawings.
    if (session.connection.queuedBytes > MAX_QUEUED_BYTES) return;
    const { place, cols } = this.#field;
    const shown = `> ${this.#text}_`.slice(-cols).padEnd(cols);
    this.#write(place + fitLine([['card', shown]], cols, session.capabilities()) + RESET_PEN);
  }

  #write(text: string): void {
    const { session } = this.#prompt;
    session.connection.write(encode(text, session.capabilities().charset));
  }
}
