import { isUtf8 } from 'node:buffer';
import type { ServerChannel, Session } from 'ssh2';
import type { Connection, Outlet } from '../../terminal/connection.ts';
import { BaseConnection, type Peer } from '../base-connection.ts';
import { closedWithin, cutOff, HANG_UP_MS } from '../socket/graceful-close.ts';
import { ChannelWriter, type OutputName } from './channel-writer.ts';
import type { PacketSender } from './packets.ts';
import { remoteChannelOf, type SshTransport } from './ssh2-internals.ts';

/** It is undefined when the client wants no reply. */
type Accept = (() => void) | undefined;

/** One session channel, from its requests to its exit status. Anything but a shell or a command is refused. */
export class SshSession extends BaseConnection implements Connection {
  readonly protocol = 'ssh';
  /** A packet's header, padding and MAC. */
  readonly framingBytes = 46;
  readonly compressed: boolean;
  readonly writer: ChannelWriter;
  /** Resolves when the client asks for a shell, or to the line that it asks to run. */
  readonly started: Promise<string | undefined>;
  mark?: (onReceipt?: () => void) => void;
  sound?: Outlet;
  open = true;
  readonly #transport: SshTransport;
  #channel: ServerChannel | undefined;
  #closing = false;

  constructor(session: Session, packets: PacketSender, peer: Peer) {
    super(peer);
    const { terminal } = this;
    this.#transport = packets.transport;
    this.compressed = packets.compressed;
    this.writer = new ChannelWriter(packets, remoteChannelOf(session));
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
      this.resize(cols, rows);
      accept?.();
    });
    this.started = new Promise((resolve) => {
      // ssh2 gives no channel when the session has started already.
      const start = (channel: ServerChannel | undefined, line?: string): void => {
        if (!channel) return;
        this.#channel = channel;
        for (const stream of [channel, channel.stderr]) stream.on('error', () => this.#transport.socket.destroy());
        resolve(line);
      };
      session.on('shell', (accept) => start(accept()));
      session.on('exec', (accept, _reject, { command }) => start(accept(), command));
    });
    session.once('close', () => {
      this.#transport.forget(session);
      this.end();
    });
  }

  get queuedBytes(): number {
    return this.writer.queuedBytes;
  }

  write(...chunks: Uint8Array[]): void {
    this.writer.write(this.sound ? 'stderr' : 'stdout', chunks);
  }

  /** Gives standard output to the sound. The picture goes on the error stream, which stays on the client's terminal. */
  carrySound(): void {
    const gone = new AbortController();
    this.once('close', () => gone.abort());
    this.sound = this.outlet('stdout', gone.signal);
  }

  /** Starts the flow of `input`, which has waited so far. */
  listen(): void {
    this.#channel?.on('data', (bytes: Buffer) => this.emit('input', bytes));
  }

  /** Gives the session its `mark`, for a client that has shown that it answers pings. */
  enableReceipts(): void {
    const emitReceipt = (): void => void this.emit('receipt');
    this.mark = (onReceipt = emitReceipt) => this.writer.after(() => this.#transport.ping(onReceipt));
  }

  /** A command's output. With a pty, the client's terminal is raw and text needs its CRs; sound is never valid text. */
  outlet(output: OutputName, signal: AbortSignal, beforeWrite?: (bytes: number) => void): Outlet {
    const { writer, terminal, mark } = this;
    return {
      signal,
      mark,
      get queuedBytes(): number {
        return writer.queuedBytes;
      },
      write(bytes: Uint8Array): void {
        beforeWrite?.(bytes.length);
        const text = terminal.interactive && isUtf8(bytes);
        writer.write(output, [text ? Buffer.from(Buffer.from(bytes).toString().replace(/\r?\n/g, '\r\n')) : bytes]);
      },
    };
  }

  close(timeoutMs?: number): Promise<void> {
    return this.exit(0, timeoutMs);
  }

  /** Sends what is queued, then the exit status. A client that will not take them loses its whole connection. */
  exit(status: number, timeoutMs = HANG_UP_MS): Promise<void> {
    if (!this.open) return Promise.resolve();
    const closed = closedWithin(this, timeoutMs, () => cutOff(this.#transport.socket));
    if (this.#closing) return closed;
    this.#closing = true;
    this.writer.after(() => {
      this.#channel?.exit(status);
      this.#channel?.eof();
      this.#channel?.close();
    });
    return closed;
  }

  /** Notes that the channel or the whole connection has gone. */
  end(): void {
    if (!this.open) return;
    this.open = false;
    this.emit('close');
  }
}
