import { safeText } from '../../terminal/safe-text.ts';
import type { BoothResult } from '../booth.ts';
import { PLAYBACK_COMMANDS } from '../commands/playback.ts';
import { tabulate } from '../report-format.ts';
import { BINDINGS, KEY_SHEET } from './keymap.ts';
import type { ConsoleModel } from './model.ts';

/** Lines shown over the panels, from the line `top` on. */
export interface Sheet {
  readonly title: string;
  readonly lines: readonly string[];
  top: number;
}

export interface ControlEvents {
  changed(): void;
  leave(): void;
}

const MAX_PROMPT_CHARS = 4096;
const MESSAGE_MS = 8000;
const STEPS: ReadonlyMap<string, number> = new Map(Object.entries({ up: -1, down: 1, pageup: -10, pagedown: 10 }));

/** Turns the operator's keys into commands, and holds what the keys have put on the screen. */
export class KeyHandler {
  /** The command being typed. */
  prompt: string | undefined;
  sheet: Sheet | undefined;
  readonly #desk: ConsoleModel;
  readonly #events: ControlEvents;
  #last: { readonly result: BoothResult; readonly atMs: number } | undefined;
  #turn: Promise<void> = Promise.resolve();

  constructor(desk: ConsoleModel, events: ControlEvents) {
    this.#desk = desk;
    this.#events = events;
  }

  /** What the last command said, for a while. */
  get message(): BoothResult | undefined {
    return this.#last && performance.now() - this.#last.atMs < MESSAGE_MS ? this.#last.result : undefined;
  }

  /** `key` is the character typed, or a name such as `left` or `C-c`. */
  press(key: string): void {
    if (this.prompt !== undefined) this.#edit(this.prompt, key);
    else if (key === 'C-c' || key === 'C-d') this.#events.leave();
    else if (this.sheet) this.#browse(this.sheet, key);
    else this.#work(key);
    this.#events.changed();
  }

  #edit(line: string, key: string): void {
    if (key === 'enter' && line.trim() !== '') void this.#run(line, this.#desk.room?.name);
    if (key === 'enter' || key === 'escape' || key === 'C-c') this.prompt = undefined;
    else if (key === 'backspace') this.prompt = [...line].slice(0, -1).join('');
    else if (key === 'C-u') this.prompt = '';
    else if (key === 'C-w') this.prompt = line.trimEnd().replace(/\S+$/, '');
    else if (key.length === 1 && line.length < MAX_PROMPT_CHARS) this.prompt += key;
  }

  #browse(sheet: Sheet, key: string): void {
    const step = STEPS.get(key);
    if (step) sheet.top = Math.max(0, Math.min(sheet.lines.length - 1, sheet.top + step));
    else this.sheet = undefined;
  }

  #work(key: string): void {
    const desk = this.#desk;
    const binding = BINDINGS.get(key);
    const step = STEPS.get(key);
    if (step) desk.chooseViewer(step);
    else if (key === 'tab' || key === 'S-tab') desk.chooseRoom(key === 'tab' ? 1 : -1);
    else if (key === '?') this.sheet = { title: 'Keys', lines: tabulate(KEY_SHEET, 4), top: 0 };
    else if (key === 'q') this.#events.leave();
    else if (binding && 'begin' in binding) this.prompt = binding.begin(desk.viewer);
    else if (binding) {
      const name = desk.room?.name;
      // In turn, since a key such as "faster" goes by what the key before it did.
      this.#turn = this.#turn.then(async () => {
        const room = desk.rooms.find((each) => each.name === name);
        if (room) await this.#run(binding.run(room), name);
      });
    }
  }

  async #run(line: string, room: string | undefined): Promise<void> {
    const command = line.trim().split(/\s/, 1)[0]?.toLowerCase() ?? '';
    const needsRoom = room !== undefined && Object.hasOwn(PLAYBACK_COMMANDS, command) && !/\s--room\b/.test(line);
    const result = await this.#desk.run(needsRoom ? `--room ${room} ${line}` : line);
    const lines = result.output.split('\n');
    if (lines.length > 1) this.sheet = { title: safeText(line), lines, top: 0 };
    else this.#last = { result, atMs: performance.now() };
    await this.#desk.readRooms();
    this.#events.changed();
  }
}
