import { DONT, IAC, OPTION, SB, SE, WILL } from './option-state-machine.ts';

export const MAX_SUBNEGOTIATION_BYTES = 4096;

const [NUL, LF, CR] = [0, 10, 13];
// The option's code, then width and height as two bytes each.
const NAWS_BYTES = 5;

export type TelnetEvent =
  | { readonly type: 'data'; readonly bytes: Buffer }
  | { readonly type: 'command'; readonly command: number }
  | { readonly type: 'option'; readonly verb: number; readonly option: number }
  | { readonly type: 'subnegotiation'; readonly option: number; readonly payload: Buffer };

/** Separates what a client types from the protocol around it. Enter comes out as a lone CR. It throws on a flood. */
export class TelnetParser {
  #state: 'data' | 'command' | 'option' | 'sub' | 'sub-command' = 'data';
  #verb = 0;
  #afterReturn = false;
  #sub: number[] = [];

  push(chunk: Buffer): TelnetEvent[] {
    if (this.#isPlain(chunk)) return [{ type: 'data', bytes: chunk }];
    const events: TelnetEvent[] = [];
    const data: number[] = [];
    const endData = (): void => {
      if (data.length > 0) events.push({ type: 'data', bytes: Buffer.from(data.splice(0)) });
    };
    for (const byte of chunk) {
      const event = this.#step(byte, data);
      if (!event) continue;
      endData();
      events.push(event);
    }
    endData();
    return events;
  }

  #isPlain(chunk: Buffer): boolean {
    return this.#state === 'data' && !this.#afterReturn && !chunk.includes(IAC) && !chunk.includes(CR);
  }

  #step(byte: number, data: number[]): TelnetEvent | undefined {
    switch (this.#state) {
      case 'data':
        if (byte === IAC) this.#state = 'command';
        else if (!this.#afterReturn || (byte !== NUL && byte !== LF)) data.push(byte);
        this.#afterReturn = byte === CR;
        return undefined;
      case 'command':
        return this.#command(byte, data);
      case 'option':
        this.#state = 'data';
        return { type: 'option', verb: this.#verb, option: byte };
      case 'sub':
        // BusyBox does not escape 255 in a size, so a height of 255 and the closing IAC read as one escaped byte.
        if (byte === SE && this.#holdsSizeEndingIn255()) return this.#endSub();
        if (byte !== IAC) return this.#collect(byte);
        this.#state = 'sub-command';
        return undefined;
      case 'sub-command':
        if (byte === SE) return this.#endSub();
        this.#state = 'sub';
        return byte === IAC ? this.#collect(IAC) : this.#collect(IAC, byte);
    }
  }

  #command(byte: number, data: number[]): TelnetEvent | undefined {
    this.#state = 'data';
    this.#verb = byte;
    if (byte === IAC) data.push(IAC);
    else if (byte === SB) this.#state = 'sub';
    else if (byte >= WILL && byte <= DONT) this.#state = 'option';
    else return { type: 'command', command: byte };
    return undefined;
  }

  #holdsSizeEndingIn255(): boolean {
    return this.#sub[0] === OPTION.naws && this.#sub.length === NAWS_BYTES && this.#sub.at(-1) === IAC;
  }

  #collect(...bytes: number[]): undefined {
    if (this.#sub.push(...bytes) <= MAX_SUBNEGOTIATION_BYTES) return;
    throw new Error(`a subnegotiation of more than ${MAX_SUBNEGOTIATION_BYTES} bytes`);
  }

  #endSub(): TelnetEvent | undefined {
    const [option, ...payload] = this.#sub;
    this.#state = 'data';
    this.#sub = [];
    return option === undefined ? undefined : { type: 'subnegotiation', option, payload: Buffer.from(payload) };
  }
}
