// Compression that viewers share. A chunk is deflated alone, with no reference to what came before it, and ends on
// a byte boundary. So the same piece can be spliced into any viewer's zlib stream, and no viewer needs a compressor.
import { constants, deflateRawSync } from 'node:zlib';
import { type Rate, TokenBucket } from '../time/token-bucket.ts';

/** Who is sent compressed output: every client that can take it, only those whose user asks for it, or none. */
export const COMPRESSION_MODES = ['auto', 'asked', 'off'] as const;
export type CompressionMode = (typeof COMPRESSION_MODES)[number];

/** Opens a zlib stream: deflate, with a 32 kB window. */
export const ZLIB_HEADER = Uint8Array.of(0x78, 0x01);

// Milliseconds of the main thread, for all viewers together. Beyond it, chunks go out as they are.
const BUDGET_MS: Rate = { perSecond: 250, burst: 100 };
const MIN_WORTHWHILE_BYTES = 256;
/** Chunks are deflated in slices of this size, which is that of OpenSSH's and PuTTY's packets. */
export const SLICE_BYTES = 16_384;
// On frames, level 5 saves 8% over level 3, and the higher levels only 1% more.
const THOROUGH = { level: 5, finishFlush: constants.Z_SYNC_FLUSH };
// Once half the budget has gone, this makes the rest go further, for about 14% more bytes.
const QUICK = { ...THOROUGH, level: 1 };
const EMPTY_FINAL_BLOCK = [0x03, 0x00];
const ADLER_MODULUS = 65_521;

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
      const sliced = chunk.length > SLICE_BYTES;
      blocks = sliced ? slices(chunk, SLICE_BYTES).flatMap((slice) => this.blocks(slice)) : this.#deflate(chunk);
      this.#pieces.set(chunk, blocks);
    }
    return blocks;
  }

  /** The length of the chunk's `blocks`. */
  size(chunk: Uint8Array): number {
    let bytes = 0;
    for (const block of this.blocks(chunk)) bytes += block.length;
    return bytes;
  }

  #deflate(bytes: Uint8Array): Uint8Array[] {
    const startMs = this.#nowMs();
    const leftMs = this.#budget.available(BUDGET_MS, startMs);
    if (leftMs <= 0) return stored(bytes);
    const deflated = deflateRawSync(bytes, leftMs > BUDGET_MS.burst / 2 ? THOROUGH : QUICK);
    this.#budget.spend(this.#nowMs() - startMs);
    return deflated.length < bytes.length ? [deflated] : stored(bytes);
  }
}

/** The budget is the main thread's, so a process has one. */
export const deflater = new Deflater();

/** Adler-32's two sums over one chunk, each begun at 0, so that chunks can be chained in any order. */
type AdlerSums = readonly [a: number, b: number];

const knownSums = new WeakMap<Uint8Array, AdlerSums>();

function sumsOf(chunk: Uint8Array): AdlerSums {
  let sums = knownSums.get(chunk);
  if (sums) return sums;
  let [a, b] = [0, 0];
  for (let i = 0; i < chunk.length; i++) {
    a += chunk[i] ?? 0;
    if (a >= ADLER_MODULUS) a -= ADLER_MODULUS;
    b += a;
    if (b >= ADLER_MODULUS) b -= ADLER_MODULUS;
  }
  sums = [a, b];
  if (chunk.length >= MIN_WORTHWHILE_BYTES) knownSums.set(chunk, sums);
  return sums;
}

/** What follows `ZLIB_HEADER` in one viewer's stream, for the protocols in which it ends with a checksum. */
export class ZlibStream {
  #a = 1;
  #b = 0;

  blocks(chunks: readonly Uint8Array[]): Uint8Array[] {
    const blocks: Uint8Array[] = [];
    for (const chunk of chunks) {
      const [a, b] = sumsOf(chunk);
      this.#b = (this.#b + this.#a * chunk.length + b) % ADLER_MODULUS;
      this.#a = (this.#a + a) % ADLER_MODULUS;
      blocks.push(...deflater.blocks(chunk));
    }
    return blocks;
  }

  /** The stream's last bytes. */
  end(): Uint8Array {
    return Uint8Array.of(...EMPTY_FINAL_BLOCK, this.#b >> 8, this.#b, this.#a >> 8, this.#a);
  }
}
