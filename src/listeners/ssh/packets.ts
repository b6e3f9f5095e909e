// Frames go into SSH packets here. ssh2 would take new memory and random padding for each packet, which costs more than
// encrypting it, and would compress each frame again for every viewer.
import { deflater, stored, ZLIB_HEADER } from '../shared-deflate.ts';
import type { Charge } from '../socket/input-throttle.ts';
import type { Cipher, PacketWriter, SshTransport } from './ssh2-internals.ts';

// length (4) | padding length (1) | payload | padding | MAC
const PAYLOAD_START = 5;
const MIN_PADDING_BYTES = 4;
// Every cipher that we offer has this block size, and is a counter mode, which needs no randomness in the padding.
const BLOCK_BYTES = 16;
// This is the largest packet that a client must accept.
const SCRATCH_BYTES = 35_000;
// An incoming packet costs about the same however little it holds.
const BYTES_PER_PACKET = 128;
// Reading stops as soon as a client is in debt, so only a flood packed into one read gets this deep.
const MAX_DEBT_BYTES = 131_072;

// Every viewer's packets are put together in this buffer, for as long as sockets take them at once.
let scratch = Buffer.allocUnsafeSlow(SCRATCH_BYTES);

export function totalBytes(parts: readonly Uint8Array[]): number {
  let bytes = 0;
  for (const part of parts) bytes += part.length;
  return bytes;
}

function copyPayload(parts: readonly Uint8Array[], packet: Buffer): void {
  let at = PAYLOAD_START;
  for (const part of parts) {
    packet.set(part, at);
    at += part.length;
  }
}

/** Sends one client's data packets, and charges the client for the packets that it sends. */
export class PacketSender {
  readonly transport: SshTransport;
  #cipher: Cipher | undefined;
  /** The padded length modulo the block size, which depends on whether the length field is encrypted. */
  #phase = 0;
  /** Room for the MAC. Without its native binding, ssh2 wants none, and writes a packet in several parts. */
  #trailerBytes = 0;

  constructor(transport: SshTransport, charge: Charge) {
    this.transport = transport;
    transport.interceptPackets(
      () => new SplicingWriter(transport),
      (inflatedByBytes) => {
        if (charge(BYTES_PER_PACKET + inflatedByBytes) > MAX_DEBT_BYTES) throw new Error('a flood of packets');
      },
    );
  }

  get compressed(): boolean {
    return this.transport.writer instanceof SplicingWriter;
  }

  /** Sends a header and shared chunks as one packet. It must not be called while the transport is rekeying. */
  send(header: Uint8Array, chunks: readonly Uint8Array[]): void {
    const { socket, cipher, writer } = this.transport;
    if (cipher !== this.#cipher) this.#measure(cipher);
    const payload = writer instanceof SplicingWriter ? writer.compress(header, chunks) : [header, ...chunks];
    const end = PAYLOAD_START + totalBytes(payload);
    const padding = MIN_PADDING_BYTES + ((this.#phase - end - MIN_PADDING_BYTES) & (BLOCK_BYTES - 1));
    const bytes = end + padding + this.#trailerBytes;
    const borrowed = socket.writableLength === 0 && bytes <= SCRATCH_BYTES;
    const packet = borrowed ? scratch.subarray(0, bytes) : Buffer.allocUnsafe(bytes);
    packet.writeUInt32BE(end + padding - 4, 0);
    packet[4] = padding;
    copyPayload(payload, packet);
    for (let at = end; at < end + padding; at++) packet[at] = 0;

    if (this.#trailerBytes === 0) socket.cork();
    cipher.encrypt(packet);
    if (this.#trailerBytes === 0) socket.uncork();
    if (borrowed && socket.writableLength > 0) scratch = Buffer.allocUnsafeSlow(SCRATCH_BYTES);
  }

  #measure(cipher: Cipher): void {
    const sample = cipher.allocPacket(0);
    const padded = 4 + sample.readUInt32BE(0);
    this.#cipher = cipher;
    this.#phase = padded % BLOCK_BYTES;
    this.#trailerBytes = sample.length - padded;
  }
}

/** Stands in for ssh2's compressing writer, and builds the client's zlib stream from blocks that viewers share. */
class SplicingWriter implements PacketWriter {
  allocStart = 0;
  readonly allocStartKEX = 0;
  readonly alloc = Buffer.allocUnsafe;
  readonly #transport: SshTransport;
  #begun = false;

  constructor(transport: SshTransport) {
    this.#transport = transport;
  }

  /** During a key exchange ssh2 queues the bare payload, and brings it to the next writer. */
  finalize(payload: Buffer, force = false): Buffer {
    if (!force && this.#transport.rekeying) return payload;
    const parts = this.compress(payload, []);
    const packet = this.#transport.cipher.allocPacket(totalBytes(parts));
    copyPayload(parts, packet);
    return packet;
  }

  compress(header: Uint8Array, chunks: readonly Uint8Array[]): Uint8Array[] {
    const blocks = stored(header);
    for (const chunk of chunks) blocks.push(...deflater.blocks(chunk));
    if (!this.#begun) blocks.unshift(ZLIB_HEADER);
    this.#begun = true;
    return blocks;
  }

  cleanup(): void {}
}
