// Vector loops read and write up to this far past the end of their data.
const SPARE_BYTES: usize = 32;

/** The memory is all zero. */
export function allocate(bytes: usize): usize {
  const start = heap.alloc(bytes + SPARE_BYTES);
  memory.fill(start, 0, bytes + SPARE_BYTES);
  return start;
}

/** Releasing 0 does nothing. */
export function release(start: usize): void {
  heap.free(start);
}

/** Working memory that every canvas shares, since one is handled at a time. It only ever grows. */
@unmanaged
export class Scratch {
  start: usize;
  size: usize;

  /** Whatever it held before is lost. */
  reserve(bytes: usize): usize {
    if (bytes > this.size) {
      release(this.start);
      this.size = max(bytes, this.size + this.size / 2);
      this.start = allocate(this.size);
    }
    return this.start;
  }
}
