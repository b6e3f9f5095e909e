import { ReportedTerminal } from '../reported-terminal.ts';
import { ENVIRON_REQUEST, parseVariables } from './environ.ts';
import { DO, IAC, OPTION, Options, SB, SE, WILL, WONT } from './options.ts';

const [IS, SEND, INFO] = [0, 1, 2];
// MTTS answers three requests: the client's name, its terminal's type, and a field of bits.
const TYPES_IN_CYCLE = 3;
// Windows' telnet.exe starts with this, and each further request switches it to a poorer emulation.
const UNCYCLED_TYPE = 'ansi';
// A client that starts with one of these is unlikely to add anything, so the picture does not wait for its cycle.
const TERMINAL_TYPE = /^(xterm|screen|tmux|vt\d|linux|rxvt|alacritty|foot|syncterm)/;

/** What the negotiation needs of its connection. */
export interface Line {
  send(...bytes: number[]): void;
  setCompression(on: boolean): void;
  /** The client has answered a mark. */
  receipt(): void;
}

/** Our side of the conversation about options. It has no clock and no socket. Methods return whether there is news. */
export class Negotiation {
  readonly terminal = new ReportedTerminal();
  /** The client has shown that it answers TIMING-MARK. */
  answersMarks = false;
  readonly #line: Line;
  readonly #options: Options;
  /** Options that the client has agreed to, and for which it owes us a report. */
  readonly #owed = new Set<number>();
  #typesHeard = 0;
  #marksOut = 0;

  constructor(line: Line) {
    this.#line = line;
    this.#options = new Options((verb, option) => line.send(IAC, verb, option));
    this.#options.open();
  }

  /** Nothing that the first picture depends on is still to come. */
  get settled(): boolean {
    return !this.#options.awaited && this.#owed.size === 0;
  }

  mark(): void {
    this.#marksOut++;
    this.#line.send(IAC, DO, OPTION.timingMark);
  }

  option(verb: number, option: number): boolean {
    const first = !this.terminal.interactive;
    this.terminal.interactive = true;
    if (first) this.mark();
    if (option === OPTION.timingMark) return this.#timingMark(verb) || first;

    const options = this.#options;
    const had = options.isTheirs(option);
    options.receive(verb, option);
    if (option === OPTION.mccp2) this.#line.setCompression(options.isOurs(option));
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
    if (option === OPTION.ttype) this.#line.send(IAC, SB, option, SEND, IAC, SE);
    else if (option === OPTION.environ) this.#line.send(IAC, SB, option, ...ENVIRON_REQUEST, IAC, SE);
    else if (option !== OPTION.naws) return;
    this.#owed.add(option);
  }

  #type(name: string): boolean {
    const news = this.terminal.addType(name);
    const [first = ''] = this.terminal.types;
    const more = ++this.#typesHeard < TYPES_IN_CYCLE && news && first !== UNCYCLED_TYPE;
    if (more) this.#askFor(OPTION.ttype);
    if (TERMINAL_TYPE.test(first)) this.#owed.delete(OPTION.ttype);
    return news;
  }

  /** TIMING-MARK has no state: each DO gets one answer, and a refusal is as good as a yes. */
  #timingMark(verb: number): boolean {
    if (verb === DO) this.#line.send(IAC, WILL, OPTION.timingMark);
    if ((verb !== WILL && verb !== WONT) || this.#marksOut === 0) return false;
    this.#marksOut--;
    const first = !this.answersMarks;
    this.answersMarks = true;
    if (!first) this.#line.receipt();
    return first;
  }
}
