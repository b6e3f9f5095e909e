/** Working memory that every canvas shares, since one is handled at a time. It only ever grows. */
@unmanaged
export class Scratch {
  start: usize;
  size: usize;

  /** Whatever it held before is lost. */
  reserve(bytes: usize): usize {
    if (bytes > this.size) {
      if (this.start) heap.free(this.start);
      this.start = heap.alloc(bytes);
      this.size = bytes;
    }
    return this.start;
  }
}
