import { isUtf8 } from 'node:buffer';
import { EventEmitter } from 'node:events';
import type { ServerChannel } from 'ssh2';
import type { Outlet } from '../../terminal/connection.ts';
import { ReportedTerminal } from '../reported-terminal.ts';
import { cutOff, HANG_UP_MS } from '../socket/graceful-close.ts';
import type { SessionInside } from './internals.ts';
import { Sender, type Stream } from './sender.ts';
import type { SshTransport } from './transport.ts';

interface SessionEvents {
  /** The client asks for a shell, or to run a line. Once at most. */
  start: [line: string | undefined];
  input: [bytes: Uint8Array];
  resize: [];
  close: [];
}

type Accept<T = void> = (() => T) | undefined;

/** One session channel, from its requests to its exit status. Anything but a shell or a command is refused. */
export class Session extends EventEmitter<SessionEvents> {
  /** It is interactive when the client has asked for a pty. */
  readonly terminal = new ReportedTerminal();
  readonly sender: Sender;
  readonly #transport: SshTransport;
  #channel: ServerChannel | undefined;
  #open = true;
  #exit: Promise<void> | undefined;

  constructor(transport: SshTransport, session: SessionInside) {
    super();
    const { terminal } = this;
    this.#transport = transport;
    this.sender = new Sender(transport, session._chanInfo.outgoing);
    // `accept` is undefined when the client wants no reply.
    session.on('pty', (accept: Accept, _reject, pty) => {
      terminal.interactive = true;
      terminal.addType('term' in pty ? String(pty.term) : '');
      terminal.resize(pty.cols, pty.rows);
      accept?.();
    });
    session.on('env', (accept: Accept, _reject, { key, val }) => {
      terminal.setVariable(key, val);
      accept?.();
    });
    session.on('window-change', (accept: Accept, _reject, { cols, rows }) => {
      if (terminal.resize(cols, rows)) this.emit('resize');
      accept?.();
    });
    session.on('shell', (accept) => this.#start(accept(), undefined));
    session.on('exec', (accept, _reject, { command }) => this.#start(accept(), command));
    session.once('close', () => {
      transport.forget(session);
      this.end();
    });
  }

  get open(): boolean {
    return this.#open;
  }

  /** Starts the flow of `input`, which has waited so far. */
  listen(): void {
    this.#channel?.on('data', (bytes: Buffer) => this.emit('input', bytes));
  }

  /** A command's output. With a pty, the client's terminal is raw and text needs its CRs; sound is never valid text. */
  outlet(stream: Stream, signal: AbortSignal, mark?: Outlet['mark']): Outlet {
    const { sender, terminal } = this;
    return {
      signal,
      mark,
      get queuedBytes(): number {
        return sender.queuedBytes;
      },
      write(bytes: Uint8Array): void {
        const text = terminal.interactive && isUtf8(bytes);
        sender.write(stream, [text ? Buffer.from(Buffer.from(bytes).toString().replace(/\r?\n/g, '\r\n')) : bytes]);
      },
    };
  }

  /** Sends what is queued, then the exit status. A client that will not take them loses its whole connection. */
  exit(status: number, patienceMs = HANG_UP_MS): Promise<void> {
    if (!this.#open) return Promise.resolve();
    this.#exit ??= new Promise((resolve) => {
      const deadline = setTimeout(cutOff, patienceMs, this.#transport.socket);
      this.once('close', () => {
        clearTimeout(deadline);
        resolve();
      });
      this.sender.after(() => {
        this.#channel?.exit(status);
        this.#channel?.eof();
        this.#channel?.close();
      });
    });
    return this.#exit;
  }

  /** The channel or the whole connection has gone. */
  end(): void {
    if (!this.#open) return;
    this.#open = false;
    this.emit('close');
  }

  /** There is no channel when the session has started already. */
  #start(channel: ServerChannel | undefined, line: string | undefined): void {
    if (!channel) return;
    this.#channel = channel;
    for (const stream of [channel, channel.stderr]) stream.on('error', () => this.#transport.socket.destroy());
    this.emit('start', line);
  }
}
