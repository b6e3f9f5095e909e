// What goes into an SSH packet on its way out, and comes out of one on its way in.
import { deflater, stored, ZLIB_HEADER } from '../shared-deflate.ts';
import type { Charge } from '../socket/input-throttle.ts';
import { copyParts, totalBytes } from './framer.ts';
import type { PacketReader, PacketWriter, Protocol } from './internals.ts';

const MAX_INFLATED_BYTES = 65_536;
// A packet costs about the same however little it holds.
const BYTES_PER_PACKET = 128;
// Reading stops as soon as a client is in debt, so only a flood packed into one read gets this deep.
const MAX_DEBT_BYTES = 131_072;

/** Stands in for ssh2's compressing writer, which would deflate every frame again for each viewer. */
class SplicingWriter implements PacketWriter {
  allocStart = 0;
  readonly allocStartKEX = 0;
  readonly #protocol: Protocol;
  #begun = false;

  constructor(protocol: Protocol) {
    this.#protocol = protocol;
  }

  alloc(payloadBytes: number): Buffer {
    return Buffer.allocUnsafe(payloadBytes);
  }

  /** During a key exchange ssh2 queues the bare payload, and brings it to the next writer. */
  finalize(payload: Buffer, force = false): Buffer {
    if (!force && this.#protocol._kexinit) return payload;
    const parts = this.splice(stored(payload));
    const packet = this.#protocol._cipher.allocPacket(totalBytes(parts));
    copyParts(parts, packet);
    return packet;
  }

  splice(blocks: Uint8Array[]): Uint8Array[] {
    if (!this.#begun) blocks.unshift(ZLIB_HEADER);
    this.#begun = true;
    return blocks;
  }

  cleanup(): void {}
}

function metered(reader: PacketReader, charge: Charge): PacketReader {
  if (reader._zlib) reader._zlib._maxOutputLength = MAX_INFLATED_BYTES;
  return {
    cleanup: () => reader.cleanup(),
    read(payload: Buffer): Buffer {
      const inflated = reader.read(payload);
      const debt = charge(BYTES_PER_PACKET + Math.max(0, inflated.length - payload.length));
      if (debt > MAX_DEBT_BYTES) throw new Error('a flood of packets');
      return inflated;
    },
  };
}

/** Puts our writer and reader in place of ssh2's, now and whenever it makes new ones. */
export function takeOverPackets(protocol: Protocol, charge: Charge): void {
  let writer = protocol._packetRW.write;
  let reader = metered(protocol._packetRW.read, charge);
  protocol._packetRW = {
    get write(): PacketWriter {
      return writer;
    },
    set write(next: PacketWriter) {
      if (next._zlib) next.cleanup();
      writer = next._zlib ? new SplicingWriter(protocol) : next;
    },
    get read(): PacketReader {
      return reader;
    },
    set read(next: PacketReader) {
      reader = metered(next, charge);
    },
  };
}

/** The parts of the next packet's payload: a header and shared chunks, compressed if the client has asked. */
export function payloadOf(protocol: Protocol, header: Uint8Array, chunks: readonly Uint8Array[]): Uint8Array[] {
  const writer = protocol._packetRW.write;
  if (!(writer instanceof SplicingWriter)) return [header, ...chunks];
  const blocks = stored(header);
  for (const chunk of chunks) blocks.push(...deflater.blocks(chunk));
  return writer.splice(blocks);
}
