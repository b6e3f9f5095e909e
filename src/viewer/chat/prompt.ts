import { MAX_TYPED_LENGTH } from '../../screening/chat/messages.ts';
import { eraseCharacter, eraseWord, isCharacter } from '../../terminal/line-editing.ts';
import { textWidth } from '../../terminal/safe-text.ts';
import type { KeyAction } from '../keymap.ts';

// A paste whose end was lost must not turn Enter into a space for good.
const PASTE_SILENCE_MS = 500;

/** A line that is being typed. */
export class Prompt {
  text = '';
  /** Something typed has not fitted. */
  overflowed = false;
  readonly #maxCols: number;
  #pastedMs = -Infinity;

  constructor(maxCols: number) {
    this.#maxCols = maxCols;
  }

  /** Returns false for a key that is no part of editing. In a paste every key is, so that a line break sends nothing. */
  edit(action: KeyAction | undefined, key: string, nowMs: number): boolean {
    const pasting = nowMs - this.#pastedMs < PASTE_SILENCE_MS;
    if (pasting || key === 'paste-start') this.#pastedMs = key === 'paste-end' ? -Infinity : nowMs;
    if (isCharacter(key)) this.#append(key);
    else if (key === 'tab' || (pasting && key === 'enter')) this.#append(this.text.endsWith(' ') ? '' : ' ');
    else if (pasting) return true;
    else if (action === 'erase-character') this.#shorten(eraseCharacter(this.text));
    else if (action === 'erase-word') this.#shorten(eraseWord(this.text));
    else if (action === 'erase-line') this.#shorten('');
    else return false;
    return true;
  }

  #append(character: string): void {
    // Once one character is refused so are the rest, or a narrow one from further on in a paste could slip in.
    const text = this.text + character;
    this.overflowed ||= text.length > MAX_TYPED_LENGTH || textWidth(text) > this.#maxCols;
    if (!this.overflowed) this.text = text;
  }

  #shorten(text: string): void {
    this.text = text;
    this.overflowed = false;
  }
}
