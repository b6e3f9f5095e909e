// Seats save the cursor on the picture's first cell. Going back to it is what frees a frame from their margins.
const RESTORE_CURSOR = Buffer.from('\x1b8');
const RESET_COLORS = Buffer.from('\x1b[m');

/** Asks where the cursor is. The answer is a receipt for all that came before. */
export const CURSOR_MARK = Buffer.from('\x1b[6n');

/** Some cells of a picture, ready for any number of viewers. */
export interface Packet {
  readonly plain: Uint8Array;
  /** The same memory, with a cursor mark on the end. */
  readonly marked: Uint8Array;
}

/** Undefined when there are no cells. */
export function pack(cells: Uint8Array): Packet | undefined {
  if (cells.length === 0) return undefined;
  const marked = Buffer.concat([RESTORE_CURSOR, cells, RESET_COLORS, CURSOR_MARK]);
  return { marked, plain: marked.subarray(0, -CURSOR_MARK.length) };
}
