// Compression that viewers share. A chunk is deflated alone, with no reference to what came before it, and ends on
// a byte boundary. So the same piece can be spliced into any viewer's zlib stream, and no viewer needs a compressor.
import { constants, deflateRawSync } from 'node:zlib';
import { type Rate, TokenBucket } from '../time/token-bucket.ts';

/** Opens a zlib stream: deflate, with a 32 kB window. */
export const ZLIB_HEADER = Uint8Array.of(0x78, 0x01);

// Milliseconds of the main thread, for all viewers together. Beyond it, chunks go out as they are.
const BUDGET_MS: Rate = { perSecond: 100, burst: 10 };
const MIN_WORTHWHILE_BYTES = 256;
// One call cannot be interrupted, so this bounds the overdraft.
const SLICE_BYTES = 65_535;
const OPTIONS = { level: 3, finishFlush: constants.Z_SYNC_FLUSH };

/** Deflate blocks that hold the bytes uncompressed. */
export function stored(bytes: Uint8Array): Uint8Array[] {
  const { length } = bytes;
  if (length > SLICE_BYTES) return slices(bytes, SLICE_BYTES).flatMap(stored);
  // not final, stored (1) | length (2, little-endian) | its complement (2)
  return [Uint8Array.of(0, length, length >> 8, ~length, ~length >> 8), bytes];
}

const cuts = new WeakMap<Uint8Array, { readonly size: number; readonly slices: readonly Uint8Array[] }>();

/** Cuts a chunk so that those who ask alike get the same objects, and so share their compression. */
export function slices(bytes: Uint8Array, size: number): readonly Uint8Array[] {
  if (bytes.length <= size) return [bytes];
  const known = cuts.get(bytes);
  if (known?.size === size) return known.slices;
  const cut = Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) =>
    bytes.subarray(i * size, (i + 1) * size),
  );
  cuts.set(bytes, { size, slices: cut });
  return cut;
}

/** Deflates each chunk once, however many viewers are sent it, within a budget of time. */
export class Deflater {
  readonly #pieces = new WeakMap<Uint8Array, readonly Uint8Array[]>();
  readonly #budget = new TokenBucket();
  readonly #nowMs: () => number;

  constructor(nowMs = (): number => performance.now()) {
    this.#nowMs = nowMs;
  }

  /** Deflate blocks for a chunk that never changes. */
  blocks(chunk: Uint8Array): readonly Uint8Array[] {
    if (chunk.length < MIN_WORTHWHILE_BYTES) return stored(chunk);
    let blocks = this.#pieces.get(chunk);
    if (!blocks) {
      blocks = slices(chunk, SLICE_BYTES).flatMap((slice) => this.#deflate(slice));
      this.#pieces.set(chunk, blocks);
    }
    return blocks;
  }

  #deflate(bytes: Uint8Array): Uint8Array[] {
    const startMs = this.#nowMs();
    if (this.#budget.available(BUDGET_MS, startMs) <= 0) return stored(bytes);
    const deflated = deflateRawSync(bytes, OPTIONS);
    this.#budget.spend(this.#nowMs() - startMs);
    return deflated.length < bytes.length ? [deflated] : stored(bytes);
  }
}

/** The budget is the main thread's, so a process has one. */
export const deflater = new Deflater();
