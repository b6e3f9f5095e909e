import { actionFor, describeKeys } from '../../terminal/key-bindings.ts';
import { isCharacter } from '../../terminal/line-editing.ts';
import { safeText } from '../../terminal/safe-text.ts';
import type { BoothResult } from '../booth.ts';
import { PLAYBACK_COMMANDS } from '../commands/playback.ts';
import { type RoomReport, tabulate } from '../report-format.ts';
import { CONSOLE_KEYS, type ConsoleAction, type ConsoleMode } from './keymap.ts';
import type { ConsoleModel } from './model.ts';

/** Lines shown over the panels, from the line `top` on. */
export interface Sheet {
  readonly title: string;
  readonly lines: readonly string[];
  top: number;
}

export interface KeyHandlerEvents {
  changed(): void;
  leave(): void;
}

// In the console these work the room that is chosen.
const ROOM_COMMANDS = new Set([...Object.keys(PLAYBACK_COMMANDS), 'chat', 'slow', 'clear']);
const MAX_PROMPT_CHARS = 4096;
const MESSAGE_MS = 8000;

/** The sheet that lists the keys, in two columns. */
function keySheet(): Sheet {
  const keys = describeKeys(CONSOLE_KEYS, 'panels', 'help');
  const half = Math.ceil(keys.length / 2);
  const rows = keys.slice(0, half).map((left, i) => [...left, ...(keys[half + i] ?? [])]);
  return { title: 'Keys', lines: tabulate(rows, 4), top: 0 };
}

/** Turns the operator's keys into commands, and holds what the keys have put on the screen. */
export class KeyHandler {
  /** The command being typed. */
  prompt: string | undefined;
  sheet: Sheet | undefined;
  readonly #model: ConsoleModel;
  readonly #events: KeyHandlerEvents;
  #last: { readonly result: BoothResult; readonly atMs: number } | undefined;
  #question: { readonly text: string; confirm(): void } | undefined;
  #turn: Promise<void> = Promise.resolve();

  constructor(model: ConsoleModel, events: KeyHandlerEvents) {
    this.#model = model;
    this.#events = events;
  }

  /** The question that is open, or else what the last command said, for a while. */
  get message(): BoothResult | undefined {
    if (this.#question) return { status: 1, output: this.#question.text };
    return this.#last && performance.now() - this.#last.atMs < MESSAGE_MS ? this.#last.result : undefined;
  }

  get mode(): ConsoleMode {
    if (this.#question) return 'question';
    return this.prompt !== undefined ? 'prompt' : this.sheet ? 'sheet' : 'panels';
  }

  press(key: string): void {
    const action = actionFor(CONSOLE_KEYS, this.mode, key);
    const question = this.#question;
    this.#question = undefined;
    if (action === 'confirm') question?.confirm();
    else if (action) this.#perform(action);
    else if (this.prompt === undefined) this.sheet = undefined;
    else if (isCharacter(key) && this.prompt.length < MAX_PROMPT_CHARS) this.prompt += key;
    this.#events.changed();
  }

  #perform(action: Exclude<ConsoleAction, 'confirm'>): void {
    const { prompt = '', sheet } = this;
    const model = this.#model;
    const roomName = model.room?.name;
    if (action === 'submit' && prompt.trim() !== '') void this.#run(prompt, roomName);
    if (action === 'submit' || action === 'cancel') this[this.mode === 'sheet' ? 'sheet' : 'prompt'] = undefined;
    else if (action === 'leave') this.#events.leave();
    else if (action === 'show-keys') this.sheet = keySheet();
    else if (action === 'toggle-chat') model.inChat = !model.inChat;
    else if (action === 'next-room' || action === 'previous-room') model.chooseRoom(action === 'next-room' ? 1 : -1);
    else if ('edit' in action) this.prompt = action.edit(prompt);
    else if ('begin' in action) this.prompt = action.begin(model.chosen);
    else if ('run' in action) {
      const text = model.room && action.ask?.(model.room);
      const confirm = (): void => this.#runInTurn(action.run, roomName);
      if (text) this.#question = { text, confirm };
      else confirm();
    } else if (sheet) sheet.top = Math.max(0, Math.min(sheet.lines.length - 1, sheet.top + action.move));
    else model.chooseViewer(action.move);
  }

  /** A key such as "faster" goes by what the key before it did, so each waits for the report that follows that one. */
  #runInTurn(commandFor: (room: RoomReport) => string, roomName: string | undefined): void {
    this.#turn = this.#turn.then(async () => {
      const room = this.#model.rooms.find(({ name }) => name === roomName);
      if (room) await this.#run(commandFor(room), roomName);
    });
  }

  async #run(line: string, room: string | undefined): Promise<void> {
    const command = line.trim().split(/\s/, 1)[0]?.toLowerCase() ?? '';
    const needsRoom = room !== undefined && ROOM_COMMANDS.has(command) && !/\s--room\b/.test(line);
    const result = await this.#model.booth.run(needsRoom ? `--room ${room} ${line}` : line);
    const lines = result.output.split('\n');
    if (lines.length > 1) this.sheet = { title: safeText(line), lines, top: 0 };
    else this.#last = { result, atMs: performance.now() };
    await this.#model.readRooms();
    this.#events.changed();
  }
}
