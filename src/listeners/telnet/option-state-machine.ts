// The one file that imports telnetlib. Its option state machine (RFC 1143) is used as it is. Its reader, writer and
// MCCP are not: they stick on bad input, corrupt byte 255, hide backpressure, and hold two zlib streams per viewer.
import { createRequire } from 'node:module';

type OptionState = 'NO' | 'YES' | 'WANTNO' | 'WANTYES';

interface TelnetOption {
  us: OptionState;
  him: OptionState;
  handleWill(): void;
  handleWont(): void;
  handleDo(): void;
  handleDont(): void;
}

/** As much of a TelnetSocket as a TelnetOption uses. */
interface OptionHost {
  readonly localOptions: ReadonlySet<number>;
  readonly remoteOptions: ReadonlySet<number>;
  readonly writer: Record<'writeWill' | 'writeWont' | 'writeDo' | 'writeDont', (option: number) => void>;
  emit(): void;
}

interface Telnetlib {
  readonly TelnetOption: new (host: OptionHost, code: number) => TelnetOption;
  readonly constants: {
    commands: Record<'SE' | 'IP' | 'AYT' | 'SB' | 'WILL' | 'WONT' | 'DO' | 'DONT' | 'IAC', number>;
  };
}

const telnetlib: Telnetlib = createRequire(import.meta.url)('telnetlib');

export const { SE, IP, AYT, SB, WILL, WONT, DO, DONT, IAC } = telnetlib.constants.commands;
export const OPTION = {
  binary: 0,
  echo: 1,
  sga: 3,
  timingMark: 6,
  ttype: 24,
  naws: 31,
  environ: 39,
  mccp2: 86,
} as const;

// WILL ECHO and WILL SGA together put a client in character mode. Without BINARY, a strict one may drop the eighth bit.
const OFFERED = [OPTION.echo, OPTION.sga, OPTION.binary, OPTION.mccp2];
const REQUESTED = [OPTION.naws, OPTION.ttype, OPTION.environ];
const LOCAL = new Set<number>(OFFERED);
const LOCAL_UNCOMPRESSED = new Set<number>(OFFERED.filter((code) => code !== OPTION.mccp2));
const REMOTE = new Set<number>([...REQUESTED, OPTION.binary, OPTION.sga]);

/** Which options are on at each end of one connection. */
export class TelnetOptions {
  readonly #options = new Map<number, TelnetOption>();
  readonly #host: OptionHost;

  constructor(send: (verb: number, option: number) => void, mayCompress: boolean) {
    const writer: OptionHost['writer'] = {
      writeWill: (option) => send(WILL, option),
      writeWont: (option) => send(WONT, option),
      writeDo: (option) => send(DO, option),
      writeDont: (option) => send(DONT, option),
    };
    const localOptions = mayCompress ? LOCAL : LOCAL_UNCOMPRESSED;
    this.#host = { localOptions, remoteOptions: REMOTE, writer, emit(): void {} };
  }

  /** Makes our offers and requests. */
  open(): void {
    for (const code of this.#host.localOptions) {
      this.#option(code).us = 'WANTYES';
      this.#host.writer.writeWill(code);
    }
    for (const code of REQUESTED) this.#request(code);
  }

  /** Some request has been neither granted nor refused. */
  get awaited(): boolean {
    return REQUESTED.some((code) => this.#option(code).him === 'WANTYES');
  }

  isOurs(code: number): boolean {
    return this.#options.get(code)?.us === 'YES';
  }

  isTheirs(code: number): boolean {
    return this.#options.get(code)?.him === 'YES';
  }

  receive(verb: number, code: number): void {
    const option = this.#option(code);
    // telnetlib agrees to an offer without noting that it has, and would agree again for ever.
    if (verb === WILL && option.him === 'NO' && REMOTE.has(code)) this.#request(code);
    if (verb === WILL) option.handleWill();
    else if (verb === WONT) option.handleWont();
    else if (verb === DO) option.handleDo();
    else option.handleDont();
  }

  #request(code: number): void {
    this.#option(code).him = 'WANTYES';
    this.#host.writer.writeDo(code);
  }

  /** An option that is always refused has no state worth keeping. */
  #option(code: number): TelnetOption {
    const option = this.#options.get(code) ?? new telnetlib.TelnetOption(this.#host, code);
    if (LOCAL.has(code) || REMOTE.has(code)) this.#options.set(code, option);
    return option;
  }
}
