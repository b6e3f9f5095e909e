import { createServer, type Socket } from 'node:net';
import type { Logger } from 'pino';
import { errorMessage } from '../../terminal/safe-text.ts';
import { errorCode } from '../error.ts';
import { bindPort, type Endpoint } from '../socket/bind-port.ts';
import { socketLimits } from '../socket/file-descriptors.ts';
import { hangUp } from '../socket/graceful-close.ts';
import { throttle } from '../socket/input-throttle.ts';
import { isWithin, type Network, parseNetworks, plainAddress } from './ip-address.ts';
import { Handshakes } from './pending-handshakes.ts';
import { readProxyHeader } from './proxy-protocol.ts';
import { IncidentLog } from './refusal-log.ts';
import type { Admission, Refusal, Seat } from './seats.ts';

export interface GatewayRules {
  /** Connections in this process that hold no ticket. */
  readonly maxHandshakes: number;
  readonly handshakeTimeoutMs: number;
  /** Addresses and CIDR networks whose connections must begin with a PROXY header. No other's is read. */
  readonly trustedProxies: readonly string[];
}

export const DEFAULT_GATEWAY_RULES: GatewayRules = {
  maxHandshakes: 1000,
  handshakeTimeoutMs: 20_000,
  trustedProxies: [],
};

export interface GatewayOptions extends Partial<GatewayRules> {
  readonly admission: Admission;
  readonly log: Logger;
  readonly onRefusal?: (cause: Refusal['cause']) => void;
}

/** A socket that has passed the door. It is cut off at the handshake deadline unless it holds a ticket or a pass. */
export interface Arrival {
  /** Paused: call `resume` once its listeners are on. It has an `error` listener. */
  readonly socket: Socket;
  /** The client's own, also behind a proxy. */
  readonly address: string;
  /** Never rejects. The ticket is released by itself when the socket closes. */
  admit(): Promise<Seat | Refusal>;
  /** A ticket that takes no seat, for an operator. */
  pass(): Seat;
  /** Cuts off a client that broke the protocol, and counts it in the log's summary. */
  expel(error: unknown): void;
}

/** One protocol's side of the door. */
export interface Entrance extends Endpoint {
  /** As in the port's setting: `ssh` for `--ssh-port`. */
  readonly name: string;
  welcome(arrival: Arrival): void;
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
const UNATTENDED: Refusal = { cause: 'full', reason: 'the box office does not answer; try again in a moment' };

// Finds a peer that vanished while nothing was being sent, and asks nothing of the client program.
const TCP_KEEPALIVE_MS = 60_000;
// A refused socket stays open for a moment so that its reason arrives. In a flood, descriptors matter more.
const MAX_LINGERING = 256;

/** The way in for every protocol's sockets: PROXY header, box office, and the cap and deadline on handshakes. */
export class Gateway {
  readonly #options: GatewayOptions;
  readonly #incidents: IncidentLog;
  readonly #handshakes = new Handshakes();
  readonly #limits = socketLimits();
  #rules = DEFAULT_GATEWAY_RULES;
  #proxies: Network[] = [];
  #open = 0;
  #lingering = 0;

  constructor(options: GatewayOptions) {
    this.#options = options;
    this.#incidents = new IncidentLog(options.log);
    this.configure(options);
  }

  /** Applies to whoever comes next. */
  configure(changes: Partial<GatewayRules>): void {
    const rules = { ...this.#rules, ...changes };
    this.#proxies = parseNetworks(rules.trustedProxies);
    this.#rules = rules;
  }

  /** Rejects with a `ListenerError` when the port cannot be had. */
  async listen(entrance: Entrance): Promise<Listener> {
    const sockets = new Set<Socket>();
    const tcp = { pauseOnConnect: true, noDelay: true, keepAlive: true, keepAliveInitialDelay: TCP_KEEPALIVE_MS };
    const server = createServer(tcp, (socket) => {
      sockets.add(socket);
      this.#open++;
      socket.on('error', ignore).on('close', () => {
        sockets.delete(socket);
        this.#open--;
        this.#handshakes.end(socket);
      });
      const peer = plainAddress(socket.remoteAddress ?? '');
      this.#receive(socket, peer, entrance).catch((error) => this.#expel(socket, peer, error));
    });
    const port = await bindPort(server, entrance.name, entrance);
    server.on('error', (error) => this.#incidents.note(errorCode(error) ?? 'accept', entrance.host, error.message));
    return {
      port,
      async close(): Promise<void> {
        server.close();
        await Promise.all([...sockets].map(hangUp));
      },
    };
  }

  async #receive(socket: Socket, peer: string, entrance: Entrance): Promise<void> {
    // A socket that was reset before it was accepted has no address.
    if (!peer) return void socket.destroy();
    const crowding = this.#makeRoom();
    if (crowding) return this.#turnAway(socket, peer, entrance, crowding);
    this.#startDeadline(socket, peer);
    const address = isWithin(peer, this.#proxies) ? await readProxyHeader(socket, peer) : peer;
    if (address === undefined) return;
    const refusal = await this.#options.admission.checkConnection(address).catch(() => UNATTENDED);
    if (!socket.writable) return;
    if (refusal) this.#turnAway(socket, address, entrance, refusal);
    else entrance.welcome(this.#arrival(socket, address));
  }

  /** Returns why there is none for a socket that has just been accepted. */
  #makeRoom(): Refusal | undefined {
    const handshakes = this.#handshakes;
    const short = this.#open - this.#lingering > this.#limits.served;
    if (short && !handshakes.makeRoom(handshakes.count)) return NO_DESCRIPTORS;
    return handshakes.makeRoom(this.#rules.maxHandshakes) ? undefined : BUSY;
  }

  #arrival(socket: Socket, address: string): Arrival {
    const held = new Set<Seat>();
    const hold = (seat?: Seat): Seat => {
      const ticket = {
        release: (): void => {
          if (!held.delete(ticket)) return;
          seat?.release();
          if (held.size === 0) this.#startDeadline(socket, address);
        },
      };
      held.add(ticket);
      this.#handshakes.end(socket);
      if (socket.destroyed) ticket.release();
      return ticket;
    };
    socket.on('close', () => {
      for (const ticket of held) ticket.release();
    });
    return {
      socket,
      address,
      admit: async () => {
        const answer = await this.#options.admission.admit(address).catch(() => UNATTENDED);
        if ('release' in answer) return hold(answer);
        this.#count(answer, address);
        return answer;
      },
      pass: hold,
      expel: (error) => this.#expel(socket, address, error),
    };
  }

  #startDeadline(socket: Socket, address: string): void {
    this.#handshakes.begin(socket, this.#rules.handshakeTimeoutMs, () => {
      this.#incidents.note('timeout', address);
      socket.destroy();
    });
  }

  #turnAway(socket: Socket, address: string, entrance: Entrance, refusal: Refusal): void {
    this.#count(refusal, address);
    this.#handshakes.end(socket);
    socket.write(entrance.refuse(refusal));
    if (this.#lingering >= MAX_LINGERING || this.#open > this.#limits.open) return void socket.destroy();
    this.#lingering++;
    throttle(socket);
    hangUp(socket).then(() => this.#lingering--);
  }

  #count({ cause }: Refusal, address: string): void {
    this.#incidents.note(cause, address);
    this.#options.onRefusal?.(cause);
  }

  #expel(socket: Socket, address: string, error: unknown): void {
    if (!socket.destroyed) this.#incidents.note('protocol', address, errorMessage(error));
    socket.destroy();
  }
}

// A socket's error is followed by its `close`, which is all that anyone here needs.
function ignore(): void {}
