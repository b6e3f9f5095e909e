import { type ReportedTerminal, TERMINAL_VARIABLES } from '../base-connection.ts';
import { DO, IAC, OPTION, SB, SE, TelnetOptions, WILL, WONT } from './option-state-machine.ts';

const [IS, SEND, INFO] = [0, 1, 2];
// MTTS answers three requests: the client's name, its terminal's type, and a field of bits.
const TYPES_IN_CYCLE = 3;
// Windows' telnet.exe starts with this, and each further request switches it to a poorer emulation.
const UNCYCLED_TYPE = 'ansi';
// A client that starts with one of these is unlikely to add anything, so the picture does not wait for its cycle.
const TERMINAL_TYPE = /^(xterm|screen|tmux|vt\d|linux|rxvt|alacritty|foot|syncterm)/;

// These are the codes of NEW-ENVIRON (RFC 1572).
const [VAR, VALUE, ESC, USERVAR] = [0, 1, 2, 3];
// We always ask by name: Windows' telnet.exe dies when it is asked for USER, and an empty list asks for everything.
const ENVIRON_REQUEST = [SEND, ...TERMINAL_VARIABLES.flatMap((name) => [USERVAR, ...Buffer.from(name)])];

/** What the negotiation needs of its connection. */
export interface NegotiationLink {
  send(...bytes: number[]): void;
  /** Whether to offer MCCP2. */
  readonly mayCompress: boolean;
  setCompression(on: boolean): void;
  /** The client has answered a mark. */
  receipt(): void;
}

/** Our side of the conversation about options. It has no clock and no socket. Methods say if they learned more. */
export class Negotiation {
  readonly terminal: ReportedTerminal;
  /** The client has shown that it answers TIMING-MARK. */
  answersMarks = false;
  readonly #link: NegotiationLink;
  readonly #options: TelnetOptions;
  /** Options that the client has agreed to, and for which it owes us a report. */
  readonly #owed = new Set<number>();
  #typesHeard = 0;
  #marksOut = 0;

  constructor(terminal: ReportedTerminal, link: NegotiationLink) {
    this.terminal = terminal;
    this.#link = link;
    this.#options = new TelnetOptions((verb, option) => link.send(IAC, verb, option), link.mayCompress);
    this.#options.open();
  }

  /** Nothing that the first picture depends on is still to come. */
  get settled(): boolean {
    return !this.#options.awaited && this.#owed.size === 0;
  }

  mark(): void {
    this.#marksOut++;
    this.#link.send(IAC, DO, OPTION.timingMark);
  }

  option(verb: number, option: number): boolean {
    const first = !this.terminal.interactive;
    this.terminal.interactive = true;
    if (first) this.mark();
    if (option === OPTION.timingMark) return this.#timingMark(verb) || first;

    const options = this.#options;
    const had = options.isTheirs(option);
    options.receive(verb, option);
    if (option === OPTION.mccp2) this.#link.setCompression(options.isOurs(option));
    if (!options.isTheirs(option)) this.#owed.delete(option);
    else if (!had) this.#askFor(option);
    return first;
  }

  subnegotiation(option: number, payload: Buffer): boolean {
    const [kind] = payload;
    this.#owed.delete(option);
    if (option === OPTION.naws && payload.length === 4) {
      return this.terminal.resize(payload.readUInt16BE(0), payload.readUInt16BE(2));
    }
    if (option === OPTION.ttype && kind === IS) return this.#type(payload.toString('latin1', 1));
    if (option !== OPTION.environ || (kind !== IS && kind !== INFO)) return false;
    return parseVariables(payload.subarray(1)).filter((pair) => this.terminal.setVariable(...pair)).length > 0;
  }

  #askFor(option: number): void {
    if (option === OPTION.ttype) this.#link.send(IAC, SB, option, SEND, IAC, SE);
    else if (option === OPTION.environ) this.#link.send(IAC, SB, option, ...ENVIRON_REQUEST, IAC, SE);
    else if (option !== OPTION.naws) return;
    this.#owed.add(option);
  }

  #type(name: string): boolean {
    const changed = this.terminal.addType(name);
    const [first = ''] = this.terminal.types;
    const more = ++this.#typesHeard < TYPES_IN_CYCLE && changed && first !== UNCYCLED_TYPE;
    if (more) this.#askFor(OPTION.ttype);
    if (TERMINAL_TYPE.test(first)) this.#owed.delete(OPTION.ttype);
    return changed;
  }

  /** TIMING-MARK has no state: each DO gets one answer, and a refusal is as good as a yes. */
  #timingMark(verb: number): boolean {
    if (verb === DO) this.#link.send(IAC, WILL, OPTION.timingMark);
    if ((verb !== WILL && verb !== WONT) || this.#marksOut === 0) return false;
    this.#marksOut--;
    const first = !this.answersMarks;
    this.answersMarks = true;
    if (!first) this.#link.receipt();
    return first;
  }
}

/** The names and values in the list that follows IS or INFO. */
export function parseVariables(list: Uint8Array): [name: string, value: string][] {
  const variables: { name: number[]; value: number[] }[] = [];
  let field: number[] = [];
  let escaped = false;
  for (const byte of list) {
    if (escaped || byte > USERVAR) field.push(byte);
    else if (byte === VALUE) field = variables.at(-1)?.value ?? [];
    else if (byte === VAR || byte === USERVAR) {
      field = [];
      variables.push({ name: field, value: [] });
    }
    escaped = !escaped && byte === ESC;
  }
  return variables.map(({ name, value }) => [Buffer.from(name).toString(), Buffer.from(value).toString()]);
}
