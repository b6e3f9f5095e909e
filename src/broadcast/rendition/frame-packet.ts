import { deflater } from '../../listeners/shared-deflate.ts';

// Each screen has saved its cursor on the picture's first cell. A frame starts from there, and so suits any margins.
const RESTORE_CURSOR = Buffer.from('\x1b8');
const RESET_COLORS = Buffer.from('\x1b[m');

/** Asks where the cursor is. The answer is a receipt for all that came before. */
export const CURSOR_MARK = Buffer.from('\x1b[6n');

/** Some cells of a picture, ready for any number of viewers. */
export interface FramePacket {
  readonly plain: Uint8Array;
  /** The same memory, with a cursor mark on the end. */
  readonly marked: Uint8Array;
  /** A link has yet to send it, so its memory must not be used again. */
  held: boolean;
}

/** What a chunk takes on the wire. The listener that goes on to compress it is given the same result. */
export function wireBytes(chunk: Uint8Array | undefined, compressed: boolean): number {
  if (!chunk) return 0;
  return compressed ? deflater.size(chunk) : chunk.length;
}

// A turn seldom needs more: one packet for screens with a margin, and one for those without.
const REUSED_PACKETS = 2;
const ROOM_TO_GROW = 1.5;

/** Makes packets in the last turn's memory. Left as garbage, they would cause a full collection every second. */
export class PacketPool {
  readonly #spare: Buffer[] = [];
  readonly #lent = new Map<FramePacket, Buffer>();

  /** Returns undefined when there are no cells. */
  pack(cells: Uint8Array): FramePacket | undefined {
    if (cells.length === 0) return undefined;
    const parts = [RESTORE_CURSOR, cells, RESET_COLORS, CURSOR_MARK];
    const memory = this.#take(parts.reduce((sum, part) => sum + part.length, 0));
    let length = 0;
    for (const part of parts) {
      memory.set(part, length);
      length += part.length;
    }
    const [plain, marked] = [memory.subarray(0, length - CURSOR_MARK.length), memory.subarray(0, length)];
    const packet = { plain, marked, held: false };
    this.#lent.set(packet, memory);
    return packet;
  }

  /** The packets made so far have all been written. */
  reclaim(): void {
    for (const [packet, memory] of this.#lent) {
      if (!packet.held && this.#spare.length < REUSED_PACKETS) this.#spare.push(memory);
    }
    this.#lent.clear();
  }

  #take(bytes: number): Buffer {
    const spare = this.#spare.pop();
    return spare && spare.length >= bytes ? spare : Buffer.allocUnsafe(Math.ceil(ROOM_TO_GROW * bytes));
  }
}
