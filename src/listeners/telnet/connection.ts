import { EventEmitter } from 'node:events';
import type { Socket } from 'node:net';
import type { Connection, ConnectionEvents, TerminalInfo } from '../../terminal/connection.ts';
import type { Arrival } from '../admission/gateway.ts';
import { hangUp } from '../socket/graceful-close.ts';
import { type Charge, throttle } from '../socket/input-throttle.ts';
import { limitSendQueue } from '../socket/kernel-send-queue.ts';
import { Negotiation } from './negotiation.ts';
import { IP } from './options.ts';
import { Output } from './output.ts';
import { MAX_SUBNEGOTIATION_BYTES, type TelnetEvent, TelnetParser } from './parser.ts';

// A client that has answered nothing for this long is taken for netcat, until it does answer.
const SILENCE_MS = 500;
// One that has answered gets this long, and two more of its round trips, to say the rest.
const PATIENCE_MS = 100;
// A client in line mode follows IAC IP with DO TIMING-MARK, and discards the goodbye unless that is answered first.
const INTERRUPT_DELAY_MS = 50;
// Netcat outlives a plain close for as long as its input is open. A reset ends it, once the goodbye has had this long.
const NETCAT_RESET_MS = 500;
const CTRL_C = Uint8Array.of(3);
// Keys typed before the viewer is seated are kept for them, up to this much.
const MAX_EARLY_INPUT_BYTES = 256;
// A command is three bytes, but may need a reply. This allows a client 250 a second.
const BYTES_PER_COMMAND = 128;
const MAX_COMMANDS_AT_ONCE = 1024;
const OTHER_PROTOCOL = /^(SSH-\d|\x16\x03|PROXY |\r\n\r\n\0\r\nQUIT|[A-Z]{3,7} \S+ HTTP\/\d)/;

/** A telnet or netcat viewer. */
export class TelnetConnection extends EventEmitter<ConnectionEvents> implements Connection {
  readonly protocol = 'telnet';
  readonly user = '';
  readonly address: string;
  readonly terminal: TerminalInfo;
  mark?: () => void;

  readonly #socket: Socket;
  readonly #charge: Charge;
  readonly #output: Output;
  readonly #parser = new TelnetParser();
  readonly #negotiation: Negotiation;
  readonly #openedAtMs = performance.now();
  /** Until the viewer is seated. */
  #waiting: { timer: NodeJS.Timeout; input: Uint8Array; readonly seat: () => void } | undefined;
  #heard = false;
  #interrupt: NodeJS.Timeout | undefined;

  /** Negotiates, and calls `onReady` when the first picture should wait no longer. Later answers are a `resize`. */
  constructor({ socket, address, expel }: Arrival, onReady: (connection: Connection) => void) {
    super();
    this.address = address;
    this.#socket = socket;
    this.#output = new Output(socket);
    socket.cork();
    this.#negotiation = new Negotiation({
      send: (...bytes) => this.write(Uint8Array.from(bytes)),
      setCompression: (on) => this.#output.setCompression(on),
      receipt: () => this.emit('receipt'),
    });
    socket.uncork();
    this.terminal = this.#negotiation.terminal;

    const guarded = (action: () => void): void => {
      try {
        action();
      } catch (error) {
        expel(error);
      }
    };
    const seat = (): void => guarded(() => this.#seat(onReady));
    this.#waiting = { timer: setTimeout(seat, SILENCE_MS), input: new Uint8Array(), seat };
    this.#charge = throttle(socket);
    socket.on('data', (chunk: Buffer) => guarded(() => this.#receive(chunk)));
    socket.on('close', () => {
      clearTimeout(this.#waiting?.timer);
      this.emit('close');
    });
    socket.resume();
  }

  get client(): string {
    return this.terminal.interactive ? 'telnet' : 'netcat';
  }

  get queuedBytes(): number {
    return this.#socket.writableLength;
  }

  write(...chunks: Uint8Array[]): void {
    this.#output.write(chunks);
  }

  close(): Promise<void> {
    this.#output.setCompression(false);
    const socket = this.#socket;
    if (!this.terminal.interactive) {
      socket.once('finish', () =>
        setTimeout(() => socket.destroyed || socket.resetAndDestroy(), NETCAT_RESET_MS).unref(),
      );
    }
    return hangUp(socket);
  }

  #seat(onReady: (connection: Connection) => void): void {
    const waiting = this.#waiting;
    this.#waiting = undefined;
    clearTimeout(waiting?.timer);
    if (!waiting || !this.#socket.writable) return;
    if (!this.terminal.interactive) limitSendQueue(this.#socket);
    onReady(this);
    if (waiting.input.length > 0) this.emit('input', waiting.input);
  }

  #receive(chunk: Buffer): void {
    if (!this.#socket.writable) return;
    if (!this.#heard && OTHER_PROTOCOL.test(chunk.toString('latin1'))) throw new Error('not a telnet client');
    this.#heard = true;
    const events = this.#parser.push(chunk);
    if (events.length > MAX_COMMANDS_AT_ONCE) throw new Error('a flood of commands');
    const several = events.length > 1;
    if (several) this.#charge(BYTES_PER_COMMAND * events.length);
    const wasSilent = !this.terminal.interactive;
    let news = false;
    if (several) this.#socket.cork();
    for (const event of events) news = this.#handle(event) || news;
    if (several) this.#socket.uncork();
    if (this.#negotiation.answersMarks) this.mark ??= () => this.#negotiation.mark();

    const waiting = this.#waiting;
    if (!waiting) {
      if (news) this.emit('resize');
    } else if (this.#negotiation.settled) {
      waiting.seat();
    } else if (wasSilent && this.terminal.interactive) {
      clearTimeout(waiting.timer);
      waiting.timer = setTimeout(waiting.seat, PATIENCE_MS + 2 * (performance.now() - this.#openedAtMs));
    }
  }

  /** Returns whether the event told something new of the terminal. */
  #handle(event: TelnetEvent): boolean {
    switch (event.type) {
      case 'option':
        return this.#negotiation.option(event.verb, event.option);
      case 'subnegotiation':
        return this.#negotiation.subnegotiation(event.option, event.payload);
      case 'overflow':
        throw new Error(`a subnegotiation of more than ${MAX_SUBNEGOTIATION_BYTES} bytes`);
      case 'command':
        if (event.command === IP) this.#interrupt ??= setTimeout(() => this.#input(CTRL_C), INTERRUPT_DELAY_MS);
        return false;
      case 'data':
        this.#input(event.bytes);
        return false;
    }
  }

  #input(bytes: Uint8Array): void {
    const waiting = this.#waiting;
    if (!waiting) this.emit('input', bytes);
    else if (waiting.input.length + bytes.length <= MAX_EARLY_INPUT_BYTES) {
      waiting.input = Buffer.concat([waiting.input, bytes]);
    }
  }
}
