import { EventEmitter } from 'node:events';
import type { Connection, ConnectionEvents, TerminalInfo } from '../terminal/connection.ts';
import { safeText } from '../terminal/safe-text.ts';
import { DEFAULT_SIZE, MAX_SIZE, type Size } from '../terminal/size-and-rect.ts';

/** These variables tell what a terminal can draw. */
export const TERMINAL_VARIABLES = ['COLORTERM', 'TERM_PROGRAM', 'LC_TERMINAL', 'LC_ALL', 'LC_CTYPE', 'LANG'];

const MAX_TYPES = 4;
const MAX_VARIABLES = 32;
const MAX_TEXT_LENGTH = 128;

/** A client's text, short and safe to show. */
export function clientText(text: string): string {
  return safeText(text.slice(0, MAX_TEXT_LENGTH));
}

/** What a client has said of its terminal, held to limits. Each method returns whether it changed anything. */
export class ReportedTerminal implements TerminalInfo {
  size: Size = DEFAULT_SIZE;
  readonly types: string[] = [];
  readonly env: Record<string, string> = {};
  interactive = false;

  /** In every protocol, 0 means that the client does not know. */
  resize(cols: number, rows: number): boolean {
    const size = {
      cols: Math.min(cols || DEFAULT_SIZE.cols, MAX_SIZE.cols),
      rows: Math.min(rows || DEFAULT_SIZE.rows, MAX_SIZE.rows),
    };
    if (size.cols === this.size.cols && size.rows === this.size.rows) return false;
    this.size = size;
    return true;
  }

  addType(name: string): boolean {
    const type = clientText(name).trim().toLowerCase();
    if (type === '' || this.types.length >= MAX_TYPES || this.types.includes(type)) return false;
    this.types.push(type);
    return true;
  }

  setVariable(name: string, value: string): boolean {
    if (!/^[A-Za-z]\w{0,63}$/.test(name) || Object.hasOwn(this.env, name)) return false;
    if (value === '' || Object.keys(this.env).length >= MAX_VARIABLES) return false;
    this.env[name] = clientText(value);
    return true;
  }
}

/** Who is at the other end of a connection. */
export type Peer = Pick<Connection, 'address' | 'client' | 'user'>;

/** What the connections of all protocols have in common. */
export abstract class BaseConnection extends EventEmitter<ConnectionEvents> {
  readonly terminal = new ReportedTerminal();
  readonly address: string;
  readonly user: string;
  client: string;

  constructor({ address, client, user }: Peer) {
    super();
    this.address = address;
    this.client = client;
    this.user = user;
  }

  resize(cols: number, rows: number): void {
    if (this.terminal.resize(cols, rows)) this.emit('resize');
  }
}
