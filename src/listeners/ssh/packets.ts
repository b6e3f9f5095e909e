// What goes into an SSH packet on its way out, and comes out of one on its way in.
import { deflater, stored, ZLIB_HEADER } from '../deflate.ts';
import type { Charge } from '../throttle.ts';
import { PAYLOAD_START, type PacketReader, type PacketWriter, type Protocol } from './internals.ts';

const MAX_INFLATED_BYTES = 65_536;
// A packet costs about the same however little it holds.
const BYTES_PER_PACKET = 128;
// Reading stops as soon as a client is in debt, so only a flood packed into one read gets this deep.
const MAX_DEBT_BYTES = 131_072;

function assemble(protocol: Protocol, head: Uint8Array, parts: readonly Uint8Array[]): Buffer {
  let length = head.length;
  for (const part of parts) length += part.length;
  const packet = protocol._cipher.allocPacket(length);
  packet.set(head, PAYLOAD_START);
  let at = PAYLOAD_START + head.length;
  for (const part of parts) {
    packet.set(part, at);
    at += part.length;
  }
  return packet;
}

/** Stands in for ssh2's compressing writer, which would deflate every frame again for each viewer. */
class SplicingWriter implements PacketWriter {
  allocStart = 0;
  readonly allocStartKEX = 0;
  readonly #protocol: Protocol;
  #opening = ZLIB_HEADER;

  constructor(protocol: Protocol) {
    this.#protocol = protocol;
  }

  alloc(payloadBytes: number): Buffer {
    return Buffer.allocUnsafe(payloadBytes);
  }

  /** During a key exchange ssh2 queues the bare payload, and brings it to the next writer. */
  finalize(payload: Buffer, force = false): Buffer {
    return force || !this.#protocol._kexinit ? this.splice(stored(payload)) : payload;
  }

  splice(blocks: readonly Uint8Array[]): Buffer {
    const packet = assemble(this.#protocol, this.#opening, blocks);
    if (this.#opening.length > 0) this.#opening = new Uint8Array();
    return packet;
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

/** Sends a header and shared chunks as one packet. Not during a key exchange. */
export function sendPacket(protocol: Protocol, header: Uint8Array, chunks: readonly Uint8Array[]): void {
  const writer = protocol._packetRW.write;
  const packet =
    writer instanceof SplicingWriter
      ? writer.splice([...stored(header), ...chunks.flatMap((chunk) => deflater.blocks(chunk))])
      : assemble(protocol, header, chunks);
  protocol._cipher.encrypt(packet);
}
