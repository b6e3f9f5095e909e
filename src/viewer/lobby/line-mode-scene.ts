import { encode } from '../../terminal/charset.ts';
import { CLEAR_SCREEN } from '../../terminal/escape-sequences.ts';
import { keyToPress } from '../keymap.ts';
import { legible } from '../overlay/styled-text.ts';
import type { Scene } from '../terminal-session.ts';
import { NOTHING_ON } from './panel.ts';
import type { Lobby, LobbyViewer } from './shared-state.ts';

const MAX_LINE_LENGTH = 100;

/** The lobby for netcat, which sends whole lines: a numbered list and a prompt. */
export class LineModeLobby implements Scene {
  readonly keyMode = 'typing';
  readonly #lobby: Lobby;
  readonly #viewer: LobbyViewer;
  #note: string | undefined;
  #line = '';
  /** The names as they were numbered on the screen. */
  #listed: readonly string[] = [];

  constructor(lobby: Lobby, viewer: LobbyViewer) {
    this.#lobby = lobby;
    this.#viewer = viewer;
    this.#note = viewer.note;
  }

  draw(): void {
    const { session } = this.#viewer;
    // A client that reads nothing must not be able to pile up menus.
    if (this.#listed.length > 0 && session.connection.queuedBytes > 0) return;
    const terminal = session.capabilities();
    const summaries = this.#lobby.summaries();
    this.#listed = summaries.map(({ name }) => name);
    const nameCols = Math.max(0, ...this.#listed.map((name) => name.length));
    const rooms = summaries.map(
      ({ name, film, time, audience, next }, i) =>
        `  ${i + 1}  ${name.padEnd(nameCols)}  ${film}${time && ` (${time}, ${audience})`}${next && `, ${next}`}`,
    );
    const prompt = `Type a number or a name, or ${keyToPress('leave')} to leave, then Enter: `;
    const ending = rooms.length > 0 ? [...rooms, '', prompt] : [...NOTHING_ON, ''];
    const lines = ['M A T I N E E', '', ...(this.#note ? [this.#note, ''] : []), ...ending];
    const text = lines.map((line) => legible(line, terminal)).join('\r\n');
    session.connection.write(encode(CLEAR_SCREEN + text, terminal.charset));
  }

  onKey(_action: unknown, key: string): void {
    if (key === 'enter') this.#answer(this.#line.trim().toLowerCase());
    else if (key.length === 1 && this.#line.length < MAX_LINE_LENGTH) this.#line += key;
  }

  close(): void {}

  #answer(answer: string): void {
    const { session } = this.#viewer;
    const name = this.#listed.includes(answer) ? answer : (this.#listed[Number(answer) - 1] ?? answer);
    const room = this.#lobby.rooms().find((each) => each.name.toLowerCase() === name.toLowerCase());
    this.#line = '';
    const askAgain = (note?: string): void => {
      this.#note = note;
      session.redraw();
    };
    if (room) this.#viewer.choose(room);
    else if (answer === keyToPress('leave')) void session.leave();
    else if (answer) this.#viewer.present(answer, askAgain);
    else askAgain();
  }
}
