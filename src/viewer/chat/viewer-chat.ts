import type { Caption } from '../../broadcast/interface.ts';
import type { ChatMode, ChatRefusal } from '../../screening/chat/messages.ts';
import { MAX_LINE_COLS, MAX_NAME_COLS } from '../../screening/chat/text.ts';
import type { Capabilities } from '../../terminal/capabilities.ts';
import { PASTE_MARKS_OFF, PASTE_MARKS_ON } from '../../terminal/escape-sequences.ts';
import type { Size } from '../../terminal/size-and-rect.ts';
import { type KeyAction, keysFor, keyToPress } from '../keymap.ts';
import type { ChatLayout } from '../overlay/chat-lines.ts';
import { promptRow } from '../overlay/chat-prompt.ts';
import { CaptionCache } from '../overlay/styled-text.ts';
import type { TerminalSession } from '../terminal-session.ts';
import { PageChat } from './page-chat.ts';
import { Prompt } from './prompt.ts';
import type { ChatReplica, TimedChat } from './replica.ts';
import { ChatSender } from './sender.ts';

/** What chat needs of the scene that shows it. */
export interface ChatScene {
  /** `layout`, `wantsRoom` or `promptCaptions` has changed. */
  updateCaptions(): void;
  tell(text: string | undefined): void;
}

// How long a newcomer is shown the last few lines, however old they are.
const RECALL_MS = 8000;

/** Chat for one visit: its keys, the line being typed, and what this viewer has chosen to see. */
export class ViewerChat {
  readonly #session: TerminalSession;
  readonly #sender: ChatSender;
  readonly #page: PageChat | undefined;
  #scene: ChatScene | undefined;
  #prompt: Prompt | undefined;
  #cache: CaptionCache | undefined;
  #drawing: NodeJS.Immediate | undefined;
  #pasteMarks = false;
  #lastLine = '';
  #hidden = false;
  #who = false;
  #recallTimer: NodeJS.Timeout | undefined;
  /** Whether the prompt opened, or sent a line, in the input that is still being read. */
  #justToggled = false;

  constructor(id: string, session: TerminalSession) {
    const { connection } = session;
    this.#session = session;
    this.#sender = new ChatSender(id, connection.address, {
      onChange: (before) => session.guard(() => this.#onChange(before)),
      onReply: (refusal) => session.guard(() => this.#onReply(refusal)),
    });
    this.#page =
      connection.showChat &&
      new PageChat(connection, this.#sender, () => {
        this.#setPrompt(undefined);
        this.#layOutAgain();
      });
  }

  /** A terminal that does not mark a paste sends its line breaks as Enter. The next line must not run as keys. */
  get takesKeys(): boolean {
    return this.#prompt !== undefined || this.#justToggled;
  }

  /** Whether the picture should stand aside for the lines, where the screen has room. */
  get wantsRoom(): boolean {
    return this.#mode === 'on' && this.#onScreen;
  }

  /** Undefined while there is nothing of chat to draw. */
  get layout(): ChatLayout | undefined {
    const typing = this.#prompt !== undefined;
    if (this.#mode === 'off' && !typing) return undefined;
    const recall = typing || this.#recallTimer !== undefined;
    return { mode: this.#mode, shown: this.#onScreen, recall, typing, who: this.#who };
  }

  get #mode(): ChatMode {
    return this.#sender.room?.state.mode ?? 'off';
  }

  get #onScreen(): boolean {
    return !this.#hidden && !this.#page?.drawsLines;
  }

  /** Undefined is the lobby, or outside. */
  moveTo(room: ChatReplica | undefined): void {
    if (room && room !== this.#sender.room) this.#recall();
    this.#sender.moveTo(room);
    this.#page?.update(this.#hidden);
  }

  /** The scene is told of changes until the returned function is called. */
  showIn(scene: ChatScene): () => void {
    this.#scene = scene;
    return () => {
      if (this.#scene === scene) this.#scene = undefined;
      this.#who = false;
      this.#setPrompt(undefined);
      this.#setPasteMarks(false);
    };
  }

  /** The foot row while the viewer types. It is theirs alone, so a key costs nobody else anything. */
  promptCaptions(screen: Size, terminal: Capabilities): Caption[] {
    const [prompt, cache] = [this.#prompt, this.#cache];
    if (!prompt || !cache) return [];
    cache.sweep();
    return promptRow(this.#sender.name, prompt, screen, terminal).map((run) => cache.captionFor(run, terminal));
  }

  /** Returns whether the key was chat's. */
  onKey(action: KeyAction | undefined, key: string): boolean {
    if (!this.#prompt && (this.#justToggled || (key === 'paste-start' && this.#mode === 'on'))) {
      this.#openPrompt();
      if (keysFor('open-chat').includes(key)) return true;
    }
    if (this.#prompt) this.#type(this.#prompt, action, key);
    else if (action === 'react') this.#ifOn(() => this.#sender.react(keysFor(action).indexOf(key)));
    else if (action === 'open-chat' && this.#mode === 'reactions')
      this.#scene?.tell('This room takes only reactions: 1 to 5.');
    else if (action === 'open-chat') this.#ifOn(() => this.#openPrompt());
    else if (action === 'toggle-chat') this.#ifOn(() => this.#toggleHidden());
    else if (action === 'toggle-who') this.#ifOn(() => this.#showWho(!this.#who));
    else {
      if (this.#who && (action === 'close-help' || action === 'toggle-help')) this.#showWho(false);
      return false;
    }
    return true;
  }

  #ifOn(act: () => void): void {
    if (this.#mode === 'off') this.#scene?.tell('Chat is off in this room.');
    else act();
  }

  #showWho(who: boolean): void {
    this.#who = who;
    this.#drawSoon();
  }

  #toggleHidden(): void {
    this.#hidden = !this.#hidden;
    this.#layOutAgain();
    this.#scene?.tell(this.#hidden ? `Chat is hidden. ${keyToPress('toggle-chat')} shows it.` : undefined);
  }

  #layOutAgain(): void {
    this.#recall();
    this.#page?.update(this.#hidden);
    this.#drawSoon();
  }

  #recall(): void {
    clearTimeout(this.#recallTimer);
    this.#recallTimer = setTimeout(() => {
      this.#recallTimer = undefined;
      this.#drawSoon();
    }, RECALL_MS).unref();
  }

  #openPrompt(): void {
    if (this.#hidden) this.#toggleHidden();
    this.#setPasteMarks(true);
    this.#setPrompt(new Prompt(this.#sender.name ? MAX_LINE_COLS : MAX_NAME_COLS));
    this.#markToggle();
  }

  #markToggle(): void {
    this.#justToggled = true;
    setImmediate(() => {
      this.#justToggled = false;
    });
  }

  #setPrompt(prompt: Prompt | undefined): void {
    this.#prompt = prompt;
    this.#justToggled &&= prompt !== undefined;
    this.#cache = prompt && new CaptionCache();
    this.#drawSoon();
  }

  /** The marks stay on from the first line to the end of the scene, which spares two writes for each line. */
  #setPasteMarks(on: boolean): void {
    const { connection } = this.#session;
    if (on === this.#pasteMarks || !connection.terminal.interactive) return;
    this.#pasteMarks = on;
    connection.write(Buffer.from(on ? PASTE_MARKS_ON : PASTE_MARKS_OFF));
  }

  /** All the keys of one read, such as a paste, are drawn once. */
  #drawSoon(): void {
    this.#drawing ??= setImmediate(() => {
      this.#drawing = undefined;
      this.#session.guard(() => this.#scene?.updateCaptions());
    });
  }

  #type(prompt: Prompt, action: KeyAction | undefined, key: string): void {
    if (prompt.edit(action, key, performance.now())) this.#drawSoon();
    else if (action === 'cancel-line') this.#setPrompt(undefined);
    else if (action === 'send-line') this.#enter(prompt.text.trim());
    else if (action === 'last-line' && this.#sender.name) {
      prompt.text ||= this.#lastLine;
      this.#drawSoon();
    }
  }

  #enter(text: string): void {
    const { interactive } = this.#session.connection.terminal;
    // Netcat has echoed the line over the picture, and it can only send the key for chat with an Enter behind it.
    if (!interactive) this.#session.redraw();
    if (text === '') {
      if (interactive || !this.#justToggled) this.#setPrompt(undefined);
      return;
    }
    const isName = !this.#sender.name;
    if (!isName) this.#lastLine = text;
    this.#setPrompt(isName ? new Prompt(MAX_LINE_COLS) : undefined);
    this.#markToggle();
    this.#sender.send(text);
  }

  #onChange(before: TimedChat): void {
    this.#page?.update(this.#hidden);
    if (before.mode === this.#mode) return;
    this.#who = false;
    this.#layOutAgain();
    const invitation = this.#mode === 'on' ? `Chat is on: press ${keyToPress('open-chat')}.` : 'React with 1 to 5.';
    this.#scene?.tell(this.#mode === 'off' ? 'Chat is off.' : invitation);
  }

  #onReply(refusal: ChatRefusal | null): void {
    if (refusal?.needsName && this.#prompt) {
      this.#lastLine = this.#prompt.text || this.#lastLine;
      this.#setPrompt(new Prompt(MAX_NAME_COLS));
    }
    this.#page?.update(this.#hidden, refusal?.reason ?? '');
    if (!this.#page?.drawsLines) this.#scene?.tell(refusal?.reason);
  }
}
