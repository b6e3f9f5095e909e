// Every use of ssh2's private parts is in this file, and each is declared with what it buys. package.json pins ssh2 to
// the version that these types describe, and `checkInternals` stops the start if another has taken a part away.
import { createRequire } from 'node:module';
import { Socket } from 'node:net';
import ssh2, { type Connection, type ServerChannel, type Session } from 'ssh2';
import { ListenerError } from '../error.ts';
import { answerKeyShare, POST_QUANTUM_KEX } from './post-quantum-kex.ts';

/** Turns a payload into a packet. ssh2 replaces it after each key exchange, and when compression starts. */
export interface PacketWriter {
  allocStart: number;
  readonly allocStartKEX: number;
  alloc(payloadBytes: number): Buffer;
  finalize(payload: Buffer, force?: boolean): Buffer;
  cleanup(): void;
}

export interface Cipher {
  /** Returns a padded packet whose payload is still to be filled in. */
  allocPacket(payloadBytes: number): Buffer;
  /** Encrypts the packet and writes it to the socket. */
  encrypt(packet: Buffer): void;
}

/** The client's end of a channel. Its window is the number of bytes that the client has room for. */
export interface RemoteChannel {
  readonly id: number;
  readonly packetSize: number;
  readonly state: 'open' | 'eof' | 'closing' | 'closed';
  window: number;
}

type OneWayAlgorithms = Record<'cipher' | 'mac' | 'compress' | 'lang', readonly string[]>;

/** The algorithms that we offer: `cs` from client to server, and `sc` from server to client. */
type Offer = Record<'kex' | 'serverHostKey', readonly string[]> & Record<'cs' | 'sc', OneWayAlgorithms>;

/** A reader or writer has `_zlib` when it compresses. The limit stops a small packet that inflates without end. */
type MayCompress = { readonly _zlib?: { _maxOutputLength: number } };
type PacketReader = MayCompress & { read(payload: Buffer): Buffer; cleanup(): void };

/** The offer as ssh2 keeps it. */
export type EncodedOffer = { readonly lists: { readonly kex: { readonly array: readonly string[] } } };

interface Ssh2KeyExchange {
  /** The client's KEXINIT, which goes into the hash that we sign. */
  _remoteKexinit: Buffer;
  convertPublicKey(share: Buffer): Buffer;
  computeSecret(share: Buffer): Buffer;
  getPublicKey(): Buffer;
}

interface Ssh2Protocol {
  /** Lets us order the algorithms freely. The public setting also adds SHA-1 signatures to any RSA key. */
  _offer: EncodedOffer;
  /** Lets us put the post-quantum method, which ssh2 lacks, into the key exchange that is under way. */
  readonly _kex: Ssh2KeyExchange;
  /** Is set while keys are being exchanged, so that frames wait where they are counted, and not in ssh2's queue. */
  readonly _kexinit: Buffer | undefined;
  /** Lets a frame be encrypted straight from the bytes that all viewers share. */
  readonly _cipher: Cipher;
  /** Lets viewers share one compression of each frame, and lets us meter the packets that come in. */
  _packetRW: { read: PacketReader; write: PacketWriter & MayCompress };
  /** Lets us hear the answers to pings, and mend the faults that `#mendHandlers` names. */
  readonly _handlers: {
    CHANNEL_OPEN(protocol: Ssh2Protocol, request: object): void;
    CHANNEL_REQUEST(protocol: Ssh2Protocol, channel: number, type: string, wantReply: boolean, data: unknown): void;
    CHANNEL_WINDOW_ADJUST(protocol: Ssh2Protocol, channel: number, bytes: number): void;
    REQUEST_SUCCESS?(): void;
    REQUEST_FAILURE?(): void;
  };
  /** Sends a global request that wants a reply, which serves as a receipt. */
  ping(): void;
  channelFailure(channel: number): void;
  channelClose(channel: number): void;
}

interface Ssh2Session extends Session {
  /** Gives the client's window and packet size, so that we can write without ssh2's copying stream. */
  readonly _chanInfo: { readonly incoming: { readonly id: number }; readonly outgoing: RemoteChannel };
  /** Tells whether a shell or command has started. */
  readonly _channel: ServerChannel | undefined;
}

interface Ssh2Client extends Connection {
  /** Tells which of the gateway's sockets a client came on, and shows its backlog. */
  readonly _sock: Socket;
  readonly _protocol: Ssh2Protocol;
  /** Finds the session that a message is for, and forgets one that ssh2 would leak. */
  readonly _chanMgr: { get(id: number): Ssh2Session | undefined; remove(id: number): void };
}

/** The names that must exist, by the path of the object that has them. */
const REQUIRED: Readonly<Record<string, readonly string[]>> = {
  kex: ['KexInit'],
  Server: ['KEEPALIVE_CLIENT_INTERVAL'],
  'inflater._zlib': ['_maxOutputLength'],
  client: ['_sock', '_protocol'],
  'client._chanMgr': ['get', 'remove'],
  'protocol._offer.lists.kex': ['array'],
  'protocol._kex': ['_remoteKexinit', 'convertPublicKey', 'computeSecret', 'getPublicKey'],
  protocol: ['_kexinit', 'ping', 'channelFailure', 'channelClose'],
  'protocol._cipher': ['allocPacket', 'encrypt'],
  'protocol._handlers': ['CHANNEL_REQUEST', 'CHANNEL_WINDOW_ADJUST'],
  'protocol._packetRW.read': ['read', 'cleanup'],
  'protocol._packetRW.write': ['allocStart', 'allocStartKEX', 'alloc', 'finalize', 'cleanup'],
  session: ['_channel'],
  'session._chanInfo.incoming': ['id'],
  'session._chanInfo.outgoing': ['id', 'packetSize', 'state', 'window'],
};
const MAX_INFLATED_BYTES = 65_536;
const [KEXINIT, KEX_CLIENT_SHARE] = [20, 30];
// message (1) | cookie (16) | length (4) | the names of the key exchange methods, joined by commas | other lists
const KEX_NAMES_START = 21;
// This method has the same messages and hash as the post-quantum one. An unknown name pads it to the same length.
const STAND_IN_KEX = 'curve25519-sha256,'.padEnd(POST_QUANTUM_KEX.length, '-');

const require = createRequire(import.meta.url);

// ssh2's keepalive drops clients that never answer it, and only this switches it off. TCP's own finds dead peers.
if ('KEEPALIVE_CLIENT_INTERVAL' in ssh2.Server) ssh2.Server.KEEPALIVE_CLIENT_INTERVAL = 0;

/** Opens a session for a client on a socket that leads nowhere, and throws if ssh2's objects lack a part we use. */
export async function checkInternals(config: ssh2.ServerConfig): Promise<void> {
  const parts: Record<string, unknown> = { Server: ssh2.Server };
  const socket = Object.assign(new Socket(), { write: () => true });
  let cause: unknown;
  try {
    const kex = require('ssh2/lib/protocol/kex.js');
    parts.kex = kex;
    parts.inflater = new (require('ssh2/lib/protocol/zlib.js').ZlibPacketReader)();
    new ssh2.Server(config, (client) => Object.assign(parts, { client })).injectSocket(socket);
    // ssh2 reads nothing until its ciphers have loaded.
    await require('ssh2/lib/protocol/crypto.js').init;
    socket.emit('data', Buffer.from('SSH-2.0-check\r\n'));
    const client = Object.assign(parts.client as Ssh2Client, { authenticated: true });
    parts.protocol = client._protocol;
    kex.HANDLERS[KEXINIT](client._protocol, client._protocol._kexinit);
    client.on('session', (accept) => Object.assign(parts, { session: accept() }));
    client._protocol._handlers.CHANNEL_OPEN(client._protocol, { type: 'session', sender: 0, window: 0, packetSize: 0 });
  } catch (error) {
    cause = error;
  }
  for (const [path, names] of Object.entries(REQUIRED)) {
    const owner = path.split('.').reduce((object, key) => Object(object[key]), parts);
    const missing = names.find((name) => !(name in owner));
    if (!missing) continue;
    const advice = "install the version that Matinee's package.json names";
    throw new ListenerError(`the installed ssh2 has no ${path}.${missing}; ${advice}`, { cause });
  }
}

/**
 * Hands ssh2 a socket that has been sent the version line already, by dropping its first write. That lets us read the
 * client's algorithms before ssh2 sends ours.
 */
export function injectGreetedSocket(server: ssh2.Server, socket: Socket): void {
  const { write } = socket;
  socket.write = () => {
    socket.write = write;
    return true;
  };
  server.injectSocket(socket);
}

export function encodeOffer(offer: Offer): EncodedOffer {
  return new (require('ssh2/lib/protocol/kex.js').KexInit)(offer);
}

export function socketOf(client: Connection): Socket {
  return (client as Ssh2Client)._sock;
}

export function remoteChannelOf(session: Session): RemoteChannel {
  return (session as Ssh2Session)._chanInfo.outgoing;
}

/** One client's encrypted link, with ssh2's gaps filled. It must be made before the first key exchange. */
export class SshTransport {
  readonly socket: Socket;
  readonly #client: Ssh2Client;
  readonly #protocol: Ssh2Protocol;
  readonly #pings: (() => void)[] = [];
  /** The client's own KEXINIT, from when it chose the post-quantum method until its key share comes. */
  #postQuantumKexInit: Buffer | undefined;

  /** `onWindow` is called when the client has made room for more data. */
  constructor(client: Connection, offer: EncodedOffer, onWindow: () => void) {
    this.socket = socketOf(client);
    this.#client = client as Ssh2Client;
    this.#protocol = this.#client._protocol;
    this.#protocol._offer = offer;
    this.#mendHandlers(onWindow);
  }

  /** No data may be sent while keys are being exchanged. */
  get rekeying(): boolean {
    return this.#protocol._kexinit !== undefined;
  }

  get cipher(): Cipher {
    return this.#protocol._cipher;
  }

  get writer(): PacketWriter {
    return this.#protocol._packetRW.write;
  }

  /** Calls back when the client has read all that was sent before. */
  ping(onReply: () => void): void {
    this.#pings.push(onReply);
    this.#protocol.ping();
  }

  /** ssh2 neither answers nor forgets a session that the client closes before it has started anything. */
  forget(session: Session): void {
    const { _channel, _chanInfo } = session as Ssh2Session;
    if (_channel) return;
    this.#client._chanMgr.remove(_chanInfo.incoming.id);
    this.#protocol.channelClose(_chanInfo.outgoing.id);
  }

  /** Puts our writer in place of each compressing one that ssh2 makes, and reports each packet that is read. */
  interceptPackets(makeCompressor: () => PacketWriter, onRead: (inflatedByBytes: number) => void): void {
    let { read: reader, write: writer } = this.#protocol._packetRW;
    const reportingReader: PacketReader = {
      cleanup: () => reader.cleanup(),
      read: (payload) => {
        const inflated = reader.read(payload);
        onRead(Math.max(0, inflated.length - payload.length));
        if (inflated[0] === KEX_CLIENT_SHARE) this.#onKeyShare();
        return inflated[0] === KEXINIT ? this.#onKexInit(inflated) : inflated;
      },
    };
    this.#protocol._packetRW = {
      get write() {
        return writer;
      },
      set write(next) {
        if (next._zlib) next.cleanup();
        writer = next._zlib ? makeCompressor() : next;
      },
      get read() {
        return reportingReader;
      },
      set read(next) {
        if (next._zlib) next._zlib._maxOutputLength = MAX_INFLATED_BYTES;
        reader = next;
      },
    };
  }

  /** ssh2 throws on a method that it does not know, so it is shown a KEXINIT that names a stand-in instead. */
  #onKexInit(payload: Buffer): Buffer {
    const end = KEX_NAMES_START + payload.readUInt32BE(KEX_NAMES_START - 4);
    const names = payload.toString('latin1', KEX_NAMES_START, end).split(',');
    const chosen = names.findIndex((name) => this.#protocol._offer.lists.kex.array.includes(name));
    if (names[chosen] !== POST_QUANTUM_KEX) return payload;
    this.#postQuantumKexInit = payload;
    const shown = Buffer.from(payload);
    shown.write(names.with(chosen, STAND_IN_KEX).join(','), KEX_NAMES_START, 'latin1');
    return shown;
  }

  /** Gives the stand-in's exchange the real KEXINIT and the real arithmetic, just before it needs them. */
  #onKeyShare(): void {
    const exchange = this.#protocol._kex;
    if (!this.#postQuantumKexInit) return;
    exchange._remoteKexinit = this.#postQuantumKexInit;
    this.#postQuantumKexInit = undefined;
    exchange.convertPublicKey = (share) => share;
    exchange.computeSecret = (share) => {
      const { reply, secret } = answerKeyShare(share);
      exchange.getPublicKey = () => reply;
      return secret;
    };
  }

  #mendHandlers(onWindow: () => void): void {
    const handlers = this.#protocol._handlers;
    const { CHANNEL_REQUEST } = handlers;
    handlers.REQUEST_SUCCESS = handlers.REQUEST_FAILURE = () => this.#pings.shift()?.();
    // ssh2 loses window that is granted before a session has started.
    handlers.CHANNEL_WINDOW_ADJUST = (_protocol, id, bytes) => {
      const session = this.#client._chanMgr.get(id);
      if (session) session._chanInfo.outgoing.window += bytes;
      onWindow();
    };
    // ssh2 answers no request once a session has started. PuTTY needs answers to widen its window, and to leave.
    handlers.CHANNEL_REQUEST = (protocol, id, type, wantReply, data) => {
      const session = this.#client._chanMgr.get(id);
      const outgoing = session?._channel && session._chanInfo.outgoing;
      CHANNEL_REQUEST(protocol, id, type, wantReply, data);
      if (wantReply && outgoing?.state === 'open') protocol.channelFailure(outgoing.id);
    };
  }
}
