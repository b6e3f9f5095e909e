import { encode } from '../../terminal/charset.ts';
import { CLEAR_SCREEN } from '../../terminal/escape-sequences.ts';
import { legible } from '../overlay/theme.ts';
import type { Scene } from '../terminal-session.ts';
import type { Lobby, LobbyGuest } from './lobby.ts';
import { NOTHING_ON } from './room-summary.ts';

const MAX_LINE_LENGTH = 64;

/** The lobby for netcat, which sends whole lines: a numbered list and a prompt. */
export class PlainLobby implements Scene {
  readonly readsLines = true;
  readonly #lobby: Lobby;
  readonly #guest: LobbyGuest;
  #note: string | undefined;
  #line = '';
  /** The names as they were numbered on the screen. */
  #listed: readonly string[] = [];

  constructor(lobby: Lobby, guest: LobbyGuest) {
    this.#lobby = lobby;
    this.#guest = guest;
    this.#note = guest.note;
  }

  draw(): void {
    const { stage } = this.#guest;
    // A client that reads nothing must not be able to pile up menus.
    if (this.#listed.length > 0 && stage.connection.queuedBytes > 0) return;
    const terminal = stage.capabilities();
    const listings = this.#lobby.listings();
    this.#listed = listings.map(({ name }) => name);
    const nameCols = Math.max(0, ...this.#listed.map((name) => name.length));
    const rooms = listings.map(
      ({ name, film, time, audience }, i) => `  ${i + 1}  ${name.padEnd(nameCols)}  ${film} (${time}, ${audience})`,
    );
    const prompt = 'Type a number or a name, or q to leave, then Enter: ';
    const ending = rooms.length > 0 ? [...rooms, '', prompt] : [...NOTHING_ON, ''];
    const lines = ['M A T I N E E', '', ...(this.#note ? [this.#note, ''] : []), ...ending];
    const text = lines.map((line) => legible(line, terminal)).join('\r\n');
    stage.connection.write(encode(CLEAR_SCREEN + text, terminal.charset));
  }

  key(key: string): void {
    if (key === 'enter') this.#answer(this.#line.trim().toLowerCase());
    else if (key.length === 1 && this.#line.length < MAX_LINE_LENGTH) this.#line += key;
  }

  close(): void {}

  #answer(answer: string): void {
    const { stage } = this.#guest;
    const name = this.#listed.includes(answer) ? answer : (this.#listed[Number(answer) - 1] ?? answer);
    const room = this.#lobby.rooms().find((each) => each.name.toLowerCase() === name.toLowerCase());
    this.#line = '';
    this.#note = answer && !room ? `No room is called ${answer}.` : undefined;
    if (room) this.#guest.choose(room);
    else if (answer === 'q') void stage.leave();
    else stage.redraw();
  }
}
