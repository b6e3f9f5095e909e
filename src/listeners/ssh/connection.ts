import { EventEmitter } from 'node:events';
import type { Connection, ConnectionEvents, Outlet, TerminalInfo } from '../../terminal/connection.ts';
import type { Session } from './session.ts';

export interface Caller {
  readonly address: string;
  readonly client: string;
  readonly user: string;
  readonly mark: Outlet['mark'];
}

/** An SSH session that has a terminal. */
export class SshConnection extends EventEmitter<ConnectionEvents> implements Connection {
  readonly protocol = 'ssh';
  readonly address: string;
  readonly client: string;
  readonly user: string;
  readonly terminal: TerminalInfo;
  readonly mark?: () => void;
  readonly #session: Session;

  constructor(session: Session, { address, client, user, mark }: Caller) {
    super();
    this.address = address;
    this.client = client;
    this.user = user;
    this.terminal = session.terminal;
    this.#session = session;
    if (mark) this.mark = () => mark(() => this.emit('receipt'));
    session.on('input', (bytes) => this.emit('input', bytes));
    session.on('resize', () => this.emit('resize'));
    session.on('close', () => this.emit('close'));
  }

  get queuedBytes(): number {
    return this.#session.sender.queuedBytes;
  }

  write(...chunks: Uint8Array[]): void {
    this.#session.sender.write('stdout', chunks);
  }

  close(): Promise<void> {
    return this.#session.exit(0);
  }
}
