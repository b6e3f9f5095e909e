import type { Socket } from 'node:net';
import type { Connection } from '../../terminal/connection.ts';
import type { AcceptedSocket } from '../admission/gateway.ts';
import type { Refusal } from '../admission/seats.ts';
import { BaseConnection } from '../base-connection.ts';
import type { Listen } from '../interface.ts';
import { hangUp } from '../socket/graceful-close.ts';
import { type Charge, throttle } from '../socket/input-throttle.ts';
import { isBackedUp, limitSendQueue } from '../socket/kernel-send-queue.ts';
import { Negotiation } from './negotiation.ts';
import { AYT, IP } from './option-state-machine.ts';
import { TelnetOutput } from './output.ts';
import { type TelnetEvent, TelnetParser } from './parser.ts';

// A client that has answered nothing for this long is taken for netcat, until it does answer.
const SILENCE_MS = 500;
// One that has answered gets this long, and two more of its round trips, to say the rest.
const NEGOTIATION_MS = 100;
// A client in line mode follows IAC IP with DO TIMING-MARK, and discards the goodbye unless that is answered first.
const INTERRUPT_DELAY_MS = 50;
// Netcat outlives a plain close for as long as its input is open. A reset ends it, once the goodbye has had this long.
const NETCAT_RESET_MS = 500;
const CTRL_C = Uint8Array.of(3);
// The answer to AYT lands on the picture, which is drawn afresh once there has been time to read it.
const AYT_ANSWER = Buffer.from('\r\n[Matinee is here]\r\n');
const AYT_REDRAW_MS = 1000;
// Keys typed during the negotiation are kept for them, up to this much.
const MAX_EARLY_INPUT_BYTES = 256;
// A command is three bytes, but may need a reply. This allows a client 250 a second.
const BYTES_PER_COMMAND = 128;
const MAX_COMMANDS_AT_ONCE = 1024;
const OTHER_PROTOCOL = /^(SSH-\d|\x16\x03|PROXY |\r\n\r\n\0\r\nQUIT|[A-Z]{3,7} \S+ HTTP\/\d)/;

/** A telnet or netcat viewer. */
class TelnetConnection extends BaseConnection implements Connection {
  readonly protocol = 'telnet';
  mark?: () => void;

  readonly #socket: Socket;
  readonly #charge: Charge;
  readonly #output: TelnetOutput;
  readonly #parser = new TelnetParser();
  readonly #negotiation: Negotiation;
  readonly #openedAtMs = performance.now();
  /** This is set until the viewer has been handed to the router. */
  #waiting: { timer: NodeJS.Timeout; input: Uint8Array; readonly finish: () => void } | undefined;
  #heard = false;
  #interrupt: NodeJS.Timeout | undefined;
  #redraw: NodeJS.Timeout | undefined;

  /** Negotiates, and calls `onReady` when the first picture should wait no longer. Later answers are a `resize`. */
  constructor(
    { socket, address, drop }: AcceptedSocket,
    mayCompress: boolean,
    onReady: (connection: Connection) => void,
  ) {
    super({ address, client: 'netcat', user: '' });
    this.#socket = socket;
    this.#output = new TelnetOutput(socket);
    socket.cork();
    this.#negotiation = new Negotiation(this.terminal, {
      send: (...bytes) => this.write(Uint8Array.from(bytes)),
      mayCompress,
      setCompression: (on) => this.#output.setCompression(on),
      receipt: () => this.emit('receipt'),
    });
    socket.uncork();

    const guarded = (action: () => void): void => {
      try {
        action();
      } catch (error) {
        drop(error);
      }
    };
    const finish = (): void => guarded(() => this.#finish(onReady));
    this.#waiting = { timer: setTimeout(finish, SILENCE_MS), input: new Uint8Array(), finish };
    this.#charge = throttle(socket);
    socket.on('data', (chunk: Buffer) => guarded(() => this.#receive(chunk)));
    socket.on('close', () => {
      clearTimeout(this.#waiting?.timer);
      this.emit('close');
    });
    socket.resume();
  }

  get queuedBytes(): number {
    return this.#socket.writableLength;
  }

  get compressed(): boolean {
    return this.#output.compressed;
  }

  write(...chunks: Uint8Array[]): void {
    this.#output.write(chunks);
  }

  close(timeoutMs?: number): Promise<void> {
    this.#output.setCompression(false);
    const socket = this.#socket;
    const resetSoon = (): unknown => setTimeout(reset, NETCAT_RESET_MS).unref();
    // A reset would throw away what the client has not yet taken.
    const reset = (): unknown => socket.destroyed || (isBackedUp(socket) ? resetSoon() : socket.resetAndDestroy());
    if (!this.terminal.interactive) socket.once('finish', resetSoon);
    return hangUp(socket, undefined, timeoutMs);
  }

  #finish(onReady: (connection: Connection) => void): void {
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
    let changed = false;
    if (several) this.#socket.cork();
    for (const event of events) changed = this.#handle(event) || changed;
    if (several) this.#socket.uncork();
    if (this.terminal.interactive) this.client = 'telnet';
    if (this.#negotiation.answersMarks) this.mark ??= () => this.#negotiation.mark();

    const waiting = this.#waiting;
    if (!waiting) {
      if (changed) this.emit('resize');
    } else if (this.#negotiation.settled) {
      waiting.finish();
    } else if (wasSilent && this.terminal.interactive) {
      clearTimeout(waiting.timer);
      waiting.timer = setTimeout(waiting.finish, NEGOTIATION_MS + 2 * (performance.now() - this.#openedAtMs));
    }
  }

  /** Returns whether the event told something new of the terminal. */
  #handle(event: TelnetEvent): boolean {
    switch (event.type) {
      case 'option':
        return this.#negotiation.option(event.verb, event.option);
      case 'subnegotiation':
        return this.#negotiation.subnegotiation(event.option, event.payload);
      case 'command':
        if (event.command === AYT) this.#answerAreYouThere();
        if (event.command === IP) this.#interrupt ??= setTimeout(() => this.#input(CTRL_C), INTERRUPT_DELAY_MS);
        return false;
      case 'data':
        this.#input(event.bytes);
        return false;
    }
  }

  #answerAreYouThere(): void {
    this.write(AYT_ANSWER);
    clearTimeout(this.#redraw);
    this.#redraw = setTimeout(() => this.#socket.writable && this.emit('resize'), AYT_REDRAW_MS).unref();
  }

  #input(bytes: Uint8Array): void {
    const waiting = this.#waiting;
    if (!waiting) this.emit('input', bytes);
    else if (waiting.input.length + bytes.length <= MAX_EARLY_INPUT_BYTES) {
      waiting.input = Buffer.concat([waiting.input, bytes]);
    }
  }
}

function refuse({ reason }: Refusal): string {
  return `Sorry, ${reason}.\r\n`;
}

/** Lets in telnet clients and netcat. */
export const listenTelnet: Listen = ({ gateway, router, host, port, compression }) => {
  async function serve(accepted: AcceptedSocket): Promise<void> {
    const seat = await accepted.admit();
    if (!accepted.socket.writable) return;
    const mayCompress = compression() !== 'off';
    if ('release' in seat)
      return void new TelnetConnection(accepted, mayCompress, (connection) => router.viewer(connection));
    throttle(accepted.socket);
    await hangUp(accepted.socket, refuse(seat));
  }
  return gateway.listen({ name: 'telnet', host, port, refuse, accept: (each) => serve(each).catch(each.drop) });
};
