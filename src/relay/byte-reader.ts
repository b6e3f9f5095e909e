/** Reads a stream by yielding the memory that the next bytes belong in. It resumes when that is full. */
export type ByteParser = Generator<Uint8Array, never, void>;

/** Runs a `ByteParser`, however the stream's bytes are split. */
export class ByteReader {
  readonly #parser: ByteParser;
  #space: Uint8Array = new Uint8Array(0);

  constructor(parser: ByteParser) {
    this.#parser = parser;
    this.advance(0);
  }

  /** Where the next bytes belong, for a source that can read straight into it. Never empty. */
  get space(): Uint8Array {
    return this.#space;
  }

  /** That many bytes have been put in `space`. */
  advance(bytes: number): void {
    this.#space = this.#space.subarray(bytes);
    while (this.#space.length === 0) this.#space = this.#parser.next().value;
  }

  push(chunk: Uint8Array): void {
    for (let at = 0; at < chunk.length; ) {
      const part = chunk.subarray(at, at + this.#space.length);
      this.#space.set(part);
      at += part.length;
      this.advance(part.length);
    }
  }
}
