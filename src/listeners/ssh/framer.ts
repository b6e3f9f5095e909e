import type { Socket } from 'node:net';
import { type Cipher, PAYLOAD_START } from './internals.ts';

// True of every cipher that we offer.
const BLOCK_BYTES = 16;
const MIN_PADDING_BYTES = 4;
// The largest packet that a client must accept.
const BENCH_BYTES = 35_000;

// Where every viewer's packets are put together, for as long as sockets take them at once.
let bench = Buffer.allocUnsafeSlow(BENCH_BYTES);

/** Copies the parts end to end. */
export function copyParts(parts: readonly Uint8Array[], packet: Buffer): void {
  let at = PAYLOAD_START;
  for (const part of parts) {
    packet.set(part, at);
    at += part.length;
  }
}

export function totalBytes(parts: readonly Uint8Array[]): number {
  let bytes = 0;
  for (const part of parts) bytes += part.length;
  return bytes;
}

/**
 * Frames packets for one cipher. ssh2 would take new memory and random padding for each, which costs more than
 * encrypting it. Counter modes need no randomness in the padding.
 */
export class Framer {
  readonly cipher: Cipher;
  readonly #socket: Socket;
  /** The padded length modulo the block, which depends on whether the length field is encrypted. */
  readonly #phase: number;
  /** Room for the MAC. Without its native binding, ssh2 wants none, and writes a packet in several parts. */
  readonly #trailerBytes: number;

  constructor(cipher: Cipher, socket: Socket) {
    const sample = cipher.allocPacket(0);
    const padded = 4 + sample.readUInt32BE(0);
    this.cipher = cipher;
    this.#socket = socket;
    this.#phase = padded % BLOCK_BYTES;
    this.#trailerBytes = sample.length - padded;
  }

  send(payload: readonly Uint8Array[]): void {
    // length (4) | padding length (1) | payload | padding | MAC
    const socket = this.#socket;
    const end = PAYLOAD_START + totalBytes(payload);
    const padding = MIN_PADDING_BYTES + ((this.#phase - end - MIN_PADDING_BYTES) & (BLOCK_BYTES - 1));
    const bytes = end + padding + this.#trailerBytes;
    const borrowed = socket.writableLength === 0 && bytes <= BENCH_BYTES;
    const packet = borrowed ? bench.subarray(0, bytes) : Buffer.allocUnsafe(bytes);
    packet.writeUInt32BE(end + padding - 4, 0);
    packet[4] = padding;
    copyParts(payload, packet);
    for (let at = end; at < end + padding; at++) packet[at] = 0;

    if (this.#trailerBytes === 0) socket.cork();
    this.cipher.encrypt(packet);
    if (this.#trailerBytes === 0) socket.uncork();
    if (borrowed && socket.writableLength > 0) bench = Buffer.allocUnsafeSlow(BENCH_BYTES);
  }
}
