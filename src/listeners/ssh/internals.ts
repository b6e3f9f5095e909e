// The parts of ssh2 that its public interface leaves out. package.json holds ssh2 to the minor version described here.
import { createRequire } from 'node:module';
import type { Socket } from 'node:net';
import type { Connection, ServerChannel, Session } from 'ssh2';

/** Turns a payload into a packet. It is replaced after each key exchange, and when compression starts. */
export interface PacketWriter {
  allocStart: number;
  readonly allocStartKEX: number;
  /** Present when it compresses. */
  readonly _zlib?: object;
  alloc(payloadBytes: number): Buffer;
  finalize(payload: Buffer, force?: boolean): Buffer;
  cleanup(): void;
}

export interface PacketReader {
  readonly _zlib?: { _maxOutputLength: number };
  read(payload: Buffer): Buffer;
  cleanup(): void;
}

export interface Cipher {
  /** A padded packet, whose payload starts at `PAYLOAD_START`. */
  allocPacket(payloadBytes: number): Buffer;
  /** Encrypts the packet and writes it to the socket. */
  encrypt(packet: Buffer): void;
}

export const PAYLOAD_START = 5;

/** The client's end of a channel. */
export interface Outgoing {
  readonly id: number;
  readonly packetSize: number;
  readonly state: 'open' | 'eof' | 'closing' | 'closed';
  /** Bytes that the client has room for. */
  window: number;
}

export interface SessionInside extends Session {
  readonly _chanInfo: { readonly incoming: { readonly id: number }; readonly outgoing: Outgoing };
  readonly _channel: ServerChannel | undefined;
}

export interface Protocol {
  _offer: object;
  /** Set while keys are being exchanged, when no data may be sent. */
  readonly _kexinit: Buffer | undefined;
  readonly _cipher: Cipher;
  _packetRW: { read: PacketReader; write: PacketWriter };
  readonly _handlers: {
    CHANNEL_REQUEST(protocol: Protocol, channel: number, type: string, wantReply: boolean, data: unknown): void;
    CHANNEL_WINDOW_ADJUST(protocol: Protocol, channel: number, bytes: number): void;
    REQUEST_SUCCESS?(): void;
    REQUEST_FAILURE?(): void;
  };
  /** A global request that wants a reply. */
  ping(): void;
  channelFailure(channel: number): void;
  channelClose(channel: number): void;
}

export interface ClientInside extends Connection {
  readonly _sock: Socket;
  readonly _protocol: Protocol;
  readonly _chanMgr: { get(id: number): SessionInside | undefined; remove(id: number): void };
}

type Algorithms = Record<'cipher' | 'mac' | 'compress' | 'lang', readonly string[]>;

export const KexInit: new (offer: {
  kex: readonly string[];
  serverHostKey: readonly string[];
  cs: Algorithms;
  sc: Algorithms;
}) => object = createRequire(import.meta.url)('ssh2/lib/protocol/kex.js').KexInit;
