import { createServer, type Socket } from 'node:net';
import type { Logger } from 'pino';
import { errorMessage, safeText } from '../../terminal/safe-text.ts';
import { errorCode } from '../error.ts';
import { bindPort, type Endpoint } from '../socket/bind-port.ts';
import { socketLimits } from '../socket/file-descriptors.ts';
import { hangUp } from '../socket/graceful-close.ts';
import { throttle } from '../socket/input-throttle.ts';
import { clientOf, isWithin, type Network, parseNetworks, plainAddress } from './ip-address.ts';
import { PendingHandshakes } from './pending-handshakes.ts';
import { readProxyHeader } from './proxy-protocol.ts';
import type { Admission, Refusal, Seat } from './seats.ts';

export interface GatewayRules {
  /** Connections in this process that hold no seat yet. */
  readonly maxHandshakes: number;
  readonly handshakeTimeoutMs: number;
  /** Addresses and CIDR networks whose connections must begin with a PROXY header. No other's is read. */
  readonly proxyProtocol: readonly string[];
  /** Addresses and CIDR networks of HTTP proxies, which name their client in each request. No other is believed. */
  readonly trustedProxies: readonly string[];
}

export const DEFAULT_GATEWAY_RULES: GatewayRules = {
  maxHandshakes: 1000,
  handshakeTimeoutMs: 20_000,
  proxyProtocol: [],
  trustedProxies: [],
};

export interface GatewayOptions extends Partial<GatewayRules> {
  readonly admission: Admission;
  readonly log: Logger;
  readonly onRefusal?: (cause: Refusal['cause']) => void;
}

/** A socket that has passed the gateway. It is cut off at the handshake deadline unless it has been admitted. */
export interface AcceptedSocket {
  /** It is paused: call `resume` once its listeners are on. It has an `error` listener. */
  readonly socket: Socket;
  /** This is the client's own address, also behind a proxy. */
  readonly address: string;
  /** Present when an HTTP proxy has connected. Admission has not been asked yet, and `address` is still the proxy's. */
  readonly forward?: Forward;
  /** Asks for a seat, and never rejects. The seat is released by itself when the socket closes. */
  admit(): Promise<Seat | Refusal>;
  /** Lifts the deadline as `admit` does, but counts against no limit. It is for operators, and for viewers' phones. */
  admitWithoutSeat(): Seat;
  /** Cuts off a client that broke the protocol, and counts it in the log's summary. */
  drop(error: unknown): void;
}

/**
 * Hands a socket over to the client behind its proxy, and checks that client as a new connection of this `cost`.
 * The hops are the addresses that the proxy reports, nearest first. It never rejects.
 */
type Forward = (hops: readonly string[], cost: number) => Promise<AcceptedSocket | Refusal>;

/** What the gateway needs of one protocol. */
export interface ProtocolHandler extends Endpoint {
  /** The name in the port's setting: `ssh` for `--ssh-port`. */
  readonly name: string;
  /** It calls `forward` for a socket that has it. */
  readonly takesHttpProxies?: boolean;
  /** Whether its clients can prove that they are operators, whom no ban keeps out. */
  takesOperators?(): boolean;
  accept(accepted: AcceptedSocket): void;
  /** The bytes that tell a client, before any handshake, why it is turned away. */
  refuse(refusal: Refusal): string | Uint8Array;
}

export interface Listener {
  readonly port: number;
  /** Stops listening and hangs up on whoever is left, so say goodbye to viewers first. */
  close(): Promise<void>;
}

const BUSY: Refusal = { cause: 'handshakes', reason: 'too many people are at the door; try again in a moment' };
const NO_DESCRIPTORS: Refusal = { cause: 'descriptors', reason: 'the house is full; please try again later' };
const NO_ANSWER: Refusal = { cause: 'full', reason: 'the box office does not answer; try again in a moment' };

// TCP's keepalive finds a peer that vanished while nothing was being sent, and asks nothing of the client program.
const TCP_KEEPALIVE_MS = 60_000;
// A refused socket stays open for a moment so that its reason arrives. In a flood, descriptors matter more.
const MAX_LINGERING = 256;
const SUMMARY_INTERVAL_MS = 60_000;
const MAX_DETAIL_LENGTH = 200;

/** Every protocol's sockets come in here. It reads a PROXY header, asks admission, and caps and times handshakes. */
export class Gateway {
  readonly #options: GatewayOptions;
  readonly #logRefusal: ReturnType<typeof refusalLog>;
  readonly #handshakes = new PendingHandshakes();
  readonly #limits = socketLimits();
  #rules = DEFAULT_GATEWAY_RULES;
  #proxyProtocol: Network[] = [];
  #httpProxies: Network[] = [];
  #open = 0;
  #lingering = 0;

  constructor(options: GatewayOptions) {
    this.#options = options;
    this.#logRefusal = refusalLog(options.log);
    this.configure(options);
  }

  /** Applies to whoever comes next. */
  configure(changes: Partial<GatewayRules>): void {
    const rules = { ...this.#rules, ...changes };
    this.#proxyProtocol = parseNetworks(rules.proxyProtocol);
    this.#httpProxies = parseNetworks(rules.trustedProxies);
    this.#rules = rules;
  }

  /** Rejects with a `ListenerError` when the port cannot be had. */
  async listen(handler: ProtocolHandler): Promise<Listener> {
    const sockets = new Set<Socket>();
    const tcp = { pauseOnConnect: true, noDelay: true, keepAlive: true, keepAliveInitialDelay: TCP_KEEPALIVE_MS };
    const server = createServer(tcp, (socket) => {
      sockets.add(socket);
      this.#open++;
      // A socket's error is followed by its `close`, which is all that is needed here.
      socket.on('error', () => {});
      socket.on('close', () => {
        sockets.delete(socket);
        this.#open--;
        this.#handshakes.end(socket);
      });
      const peer = plainAddress(socket.remoteAddress ?? '');
      this.#receive(socket, peer, handler).catch((error) => this.#drop(socket, peer, error));
    });
    const port = await bindPort(server, handler.name, handler);
    server.on('error', (error) => this.#logRefusal(errorCode(error) ?? 'accept', handler.host, error.message));
    return {
      port,
      async close(): Promise<void> {
        server.close();
        await Promise.all([...sockets].map((socket) => hangUp(socket)));
      },
    };
  }

  async #receive(socket: Socket, peer: string, handler: ProtocolHandler): Promise<void> {
    // A socket that was reset before it was accepted has no address.
    if (!peer) return void socket.destroy();
    const noRoom = this.#makeRoom();
    if (noRoom) return this.#refuse(socket, peer, handler, noRoom);
    this.#startDeadline(socket, peer);
    const address = isWithin(peer, this.#proxyProtocol) ? await readProxyHeader(socket, peer) : peer;
    if (address === undefined) return;
    if (handler.takesHttpProxies && isWithin(address, this.#httpProxies)) {
      const forward: Forward = (hops, cost) =>
        this.#forward(socket, clientOf([address, ...hops], this.#httpProxies), cost);
      return handler.accept({ ...this.#wrap(socket, address), forward });
    }
    const mayBeOperator = handler.takesOperators?.() ?? false;
    const refusal = await this.#options.admission.checkConnection(address, 1, mayBeOperator).catch(() => NO_ANSWER);
    if (!socket.writable) return;
    if (refusal) this.#refuse(socket, address, handler, refusal);
    else handler.accept(this.#wrap(socket, address));
  }

  async #forward(socket: Socket, address: string, cost: number): Promise<AcceptedSocket | Refusal> {
    const refusal = await this.#options.admission.checkConnection(address, cost).catch(() => NO_ANSWER);
    if (refusal) this.#count(refusal, address);
    return refusal ?? this.#wrap(socket, address);
  }

  /** Drops slow handshakes if need be, and returns a refusal if there is still no room for a new socket. */
  #makeRoom(): Refusal | undefined {
    const handshakes = this.#handshakes;
    const short = this.#open - this.#lingering > this.#limits.served;
    if (short && !handshakes.makeRoom(handshakes.count)) return NO_DESCRIPTORS;
    return handshakes.makeRoom(this.#rules.maxHandshakes) ? undefined : BUSY;
  }

  #wrap(socket: Socket, address: string): AcceptedSocket {
    const held = new Set<Seat>();
    const hold = (seat?: Seat): Seat => {
      const holding = {
        release: (): void => {
          if (!held.delete(holding)) return;
          seat?.release();
          if (held.size === 0) this.#startDeadline(socket, address);
        },
      };
      held.add(holding);
      this.#handshakes.end(socket);
      if (socket.destroyed) holding.release();
      return holding;
    };
    socket.on('close', () => {
      for (const holding of held) holding.release();
    });
    return {
      socket,
      address,
      admit: async () => {
        const answer = await this.#options.admission.admit(address).catch(() => NO_ANSWER);
        if ('release' in answer) return hold(answer);
        this.#count(answer, address);
        return answer;
      },
      admitWithoutSeat: hold,
      drop: (error) => this.#drop(socket, address, error),
    };
  }

  #startDeadline(socket: Socket, address: string): void {
    this.#handshakes.begin(socket, this.#rules.handshakeTimeoutMs, () => {
      this.#logRefusal('timeout', address);
      socket.destroy();
    });
  }

  #refuse(socket: Socket, address: string, handler: ProtocolHandler, refusal: Refusal): void {
    this.#count(refusal, address);
    this.#handshakes.end(socket);
    socket.write(handler.refuse(refusal));
    if (this.#lingering >= MAX_LINGERING || this.#open > this.#limits.open) return void socket.destroy();
    this.#lingering++;
    throttle(socket);
    hangUp(socket).then(() => this.#lingering--);
  }

  #count({ cause }: Refusal, address: string): void {
    this.#logRefusal(cause, address);
    this.#options.onRefusal?.(cause);
  }

  #drop(socket: Socket, address: string, error: unknown): void {
    if (!socket.destroyed) this.#logRefusal('protocol', address, errorMessage(error));
    socket.destroy();
  }
}

/**
 * Logs what scanners cause by the thousand: each incident at debug level, and otherwise one summary a minute.
 * The kind is one of a few fixed labels, and the detail may hold a client's text.
 */
export function refusalLog(log: Logger): (kind: string, address: string, detail?: string) => void {
  let counts: Record<string, number> = {};
  function summarise(): void {
    log.info({ counts }, 'connections turned away in the last minute');
    counts = {};
  }
  return (kind, address, detail = '') => {
    log.debug({ kind, address, detail: safeText(detail.slice(0, MAX_DETAIL_LENGTH)) }, 'connection turned away');
    if (Object.keys(counts).length === 0) setTimeout(summarise, SUMMARY_INTERVAL_MS).unref();
    counts[kind] = (counts[kind] ?? 0) + 1;
  };
}
