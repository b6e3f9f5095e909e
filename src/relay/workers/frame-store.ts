import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readSync, unlinkSync, writevSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Frame, MAX_FRAME } from '../../media/frame.ts';

// The store is a file with no name, which the primary writes and every worker reads: the nearest that Node comes
// to shared memory. Each watched feed has a ring of slots in it, used in turn. A slot is a serial number, then RGB.
const SERIAL_BYTES = 8;
const SLOT_BYTES = SERIAL_BYTES + 3 * MAX_FRAME.width * MAX_FRAME.height;
const SLOTS_PER_RING = 3;

const MEMORY_FOLDER = '/dev/shm';

/** Where a frame was put. */
export interface Slot {
  readonly offset: number;
  readonly serial: number;
  readonly width: number;
  readonly height: number;
}

/** A worker's descriptor of the frame store: after the standard three, and the pipe for messages. */
export const FRAME_STORE_FD = 4;

export interface FrameNotice extends Slot {
  readonly type: 'frame';
  readonly feed: string;
}

export interface SlotRing {
  /** Throws when the file system is full. */
  put(frame: Frame): Slot;
  free(): void;
}

function openNameless(folder: string): number {
  const path = join(folder, `matinee-${randomUUID()}`);
  const fd = openSync(path, 'wx+', 0o600);
  unlinkSync(path);
  return fd;
}

/** The primary's side. A frame is written once however many workers read it, and no reader can hold the writer up. */
export class FrameStore {
  readonly fd: number;
  readonly #taken = new Set<number>();
  #serial = 0;

  constructor() {
    try {
      this.fd = openNameless(MEMORY_FOLDER);
    } catch {
      this.fd = openNameless(tmpdir());
    }
  }

  allocateRing(): SlotRing {
    let ring = 0;
    while (this.#taken.has(ring)) ring++;
    this.#taken.add(ring);
    const serialBytes = Buffer.alloc(SERIAL_BYTES);
    let turn = 0;
    return {
      put: ({ width, height, rgb }) => {
        const offset = (ring * SLOTS_PER_RING + (turn++ % SLOTS_PER_RING)) * SLOT_BYTES;
        const serial = ++this.#serial;
        serialBytes.writeDoubleLE(serial);
        if (writevSync(this.fd, [serialBytes, rgb], offset) < SERIAL_BYTES + rgb.length)
          throw new Error('no space is left');
        return { offset, serial, width, height };
      },
      free: () => void this.#taken.delete(ring),
    };
  }

  close(): void {
    closeSync(this.fd);
  }
}

const found = Buffer.alloc(SERIAL_BYTES);

/** False when the slot has been used again. The serial is written first and read last, so no torn frame passes. */
export function readSlot(fd: number, { offset, serial }: Slot, rgb: Uint8Array): boolean {
  readSync(fd, rgb, 0, rgb.length, offset + SERIAL_BYTES);
  readSync(fd, found, 0, SERIAL_BYTES, offset);
  return found.readDoubleLE() === serial;
}
