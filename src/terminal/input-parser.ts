import { isUtf8 } from 'node:buffer';

export interface Mouse {
  readonly type: 'mouse';
  readonly action: 'click' | 'wheel-up' | 'wheel-down';
  readonly col: number;
  readonly row: number;
}

/** Something that a terminal sent. Columns and rows count from 0. */
export type Input =
  /** A printable character, or a name: `up`, `enter`, `escape`, `ctrl-c`. */
  | { readonly type: 'key'; readonly key: string }
  | Mouse
  | { readonly type: 'cursor'; readonly col: number; readonly row: number }
  | { readonly type: 'primary' | 'secondary'; readonly parameters: readonly number[] };

/** `string` is the body of a DCS, OSC or APC; `mouse` is the three raw bytes of an X10 report. */
type InputState = 'ground' | 'escape' | 'csi' | 'ss3' | 'mouse' | 'string';

// Several times the longest real reply. What runs past it is no sequence, and is read as keys again.
const MAX_SEQUENCE_BYTES = 256;

const [NUL, BEL, LF, CR, ESC, SPACE, DEL] = [0, 7, 10, 13, 27, 32, 127];
const FIRST_FINAL_BYTE = 0x40;
const CTRL_OFFSET = 0x60;
const FIRST_UTF8_LEAD = 0xc0;
const MAX_UTF8_BYTES = 4;
const X10_OFFSET = 32;

// What each byte begins when it follows ESC. A backslash is the end of a string.
const OPENERS: Readonly<Record<number, InputState>> = {
  79: 'ss3',
  80: 'string',
  91: 'csi',
  92: 'ground',
  93: 'string',
  95: 'string',
};
const CONTROL_KEYS: Readonly<Record<number, string>> = {
  8: 'backspace',
  9: 'tab',
  [LF]: 'enter',
  [CR]: 'enter',
  [DEL]: 'backspace',
};
const KEYS_BY_FINAL: Readonly<Record<string, string>> = {
  A: 'up',
  B: 'down',
  C: 'right',
  D: 'left',
  H: 'home',
  F: 'end',
  Z: 'shift-tab',
};
const KEYS_BY_NUMBER: Readonly<Record<number, string>> = {
  1: 'home',
  4: 'end',
  5: 'page-up',
  6: 'page-down',
  7: 'home',
  8: 'end',
  200: 'paste-start',
  201: 'paste-end',
};

function key(name: string | undefined): Input | undefined {
  return name === undefined ? undefined : { type: 'key', key: name };
}

/** The byte that a printable key or a `ctrl-` key sends. */
export function byteOfKey(name: string): number {
  return name.charCodeAt(name.length - 1) - (name.startsWith('ctrl-') ? CTRL_OFFSET : 0);
}

/** `button` is xterm's: the button in bits 0 and 1, modifiers in 2 to 4, motion in 5, the wheel in 6. */
function mouse(button: number, x: number, y: number): Input | undefined {
  const plain = button & ~0b11100;
  const action = plain === 0 ? 'click' : plain === 64 ? 'wheel-up' : plain === 65 ? 'wheel-down' : undefined;
  return action && x > 0 && y > 0 ? { type: 'mouse', action, col: x - 1, row: y - 1 } : undefined;
}

function readCsi(body: string, final: string): Input | undefined {
  const match = /^([<=>?]?)([\d;]*)$/.exec(body);
  if (!match) return undefined;
  const [, prefix = '', list = ''] = match;
  const parameters = list.split(';').map(Number);
  const [first = 0, second = 0, third = 0] = parameters;
  if (final === 'c' && prefix) return { type: prefix === '>' ? 'secondary' : 'primary', parameters };
  if (prefix) return prefix === '<' && final === 'M' ? mouse(first, second, third) : undefined;
  if (final === 'R') return { type: 'cursor', row: Math.max(0, first - 1), col: Math.max(0, second - 1) };
  return key(final === '~' ? KEYS_BY_NUMBER[first] : KEYS_BY_FINAL[final]);
}

/**
 * Turns a terminal's bytes into keys, mouse reports and replies, the same however they are split. It drops
 * what it does not know, and no unfinished sequence can swallow Ctrl-C or Ctrl-D.
 */
export class InputParser {
  #state: InputState = 'ground';
  #body = '';
  #previous = NUL;
  #utf8: number[] = [];

  /** A sequence has begun. If nothing follows for a while it was a key, and the caller should `flush`. */
  get pending(): boolean {
    return this.#state !== 'ground';
  }

  push(bytes: Uint8Array): Input[] {
    const inputs: Input[] = [];
    for (const byte of bytes) {
      if (this.#state === 'escape' && !OPENERS[byte]) inputs.push(...this.flush());
      const input = this.#step(byte);
      if (input) inputs.push(input);
      this.#previous = byte;
    }
    return inputs;
  }

  flush(): Input[] {
    const lone = this.#state === 'escape';
    this.#enter('ground');
    return lone ? [{ type: 'key', key: 'escape' }] : [];
  }

  #enter(state: InputState): undefined {
    this.#state = state;
    this.#body = '';
  }

  #step(byte: number): Input | undefined {
    const state = this.#state;
    if (state === 'escape') return this.#enter(OPENERS[byte] ?? 'ground');
    if (byte === ESC) return this.#enter('escape');
    if (state === 'string' && byte === BEL) return this.#enter('ground');
    if (state === 'ground' || byte < SPACE || this.#body.length >= MAX_SEQUENCE_BYTES) {
      this.#enter('ground');
      return this.#plainKey(byte);
    }
    return this.#continue(byte);
  }

  #plainKey(byte: number): Input | undefined {
    if (byte > DEL) return this.#character(byte);
    // Telnet clients send Enter as CR LF or CR NUL.
    if (byte === NUL || (byte === LF && this.#previous === CR)) return undefined;
    if (CONTROL_KEYS[byte]) return key(CONTROL_KEYS[byte]);
    return key(byte < SPACE ? `ctrl-${String.fromCharCode(byte + CTRL_OFFSET)}` : String.fromCharCode(byte));
  }

  /** Takes one byte of a character beyond ASCII. What is not UTF-8, or is a control, is dropped. */
  #character(byte: number): Input | undefined {
    if (byte >= FIRST_UTF8_LEAD || this.#previous <= DEL || this.#utf8.length === MAX_UTF8_BYTES) this.#utf8 = [];
    this.#utf8.push(byte);
    const bytes = Buffer.from(this.#utf8);
    return isUtf8(bytes) && !/\p{Cc}/u.test(bytes.toString()) ? key(bytes.toString()) : undefined;
  }

  #continue(byte: number): Input | undefined {
    const [state, body, character] = [this.#state, this.#body, String.fromCharCode(byte)];
    const ends = state === 'mouse' ? body.length === 2 : state !== 'string' && byte >= FIRST_FINAL_BYTE;
    if (!ends) {
      this.#body += character;
      return undefined;
    }
    if (state === 'csi' && body === '' && character === 'M') return this.#enter('mouse');
    // The Linux console's function keys are CSI [ and a letter.
    if (state === 'csi' && body === '' && character === '[') {
      this.#body = character;
      return undefined;
    }
    this.#enter('ground');
    if (state === 'csi') return readCsi(body, character);
    if (state === 'ss3') return key(character === 'M' ? 'enter' : KEYS_BY_FINAL[character]);
    return mouse(body.charCodeAt(0) - X10_OFFSET, body.charCodeAt(1) - X10_OFFSET, byte - X10_OFFSET);
  }
}
