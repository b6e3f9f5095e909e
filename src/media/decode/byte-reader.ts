import type { Readable } from 'node:stream';
import { MessageChannel } from 'node:worker_threads';

// Memory that is transferred to a closed port is freed there and then. Left to the collector, the 20 MB a second
// that come from a decoder would swell the process by tens of megabytes and bring on full collections.
const { port1: drain } = new MessageChannel();
drain.close();

function free({ buffer, length }: Buffer): void {
  if (buffer instanceof ArrayBuffer && buffer.byteLength === length) drain.postMessage(undefined, [buffer]);
}

/** Copies a child's output into the caller's memory, and takes no more of it than is asked for. */
export class ByteReader {
  readonly #stream: Readable;
  #chunk: Buffer | undefined;
  #taken = 0;
  #target: Uint8Array = new Uint8Array();
  #filled = 0;
  #settle: ((full: boolean) => void) | undefined;

  /** Nothing else may read the stream: its chunks are freed as they are used. */
  constructor(stream: Readable) {
    this.#stream = stream;
    stream.on('data', (chunk: Buffer) => {
      // When a child exits, Node resumes its output whether or not it was paused.
      this.#chunk = this.#chunk ? Buffer.concat([this.#chunk, chunk]) : chunk;
      this.#copy();
    });
    stream.on('error', () => {}).once('close', () => this.#copy());
  }

  /** Fills `target`. False when the stream ends first. */
  read(target: Uint8Array): Promise<boolean> {
    return new Promise((resolve) => {
      this.#target = target;
      this.#filled = 0;
      this.#settle = resolve;
      this.#copy();
    });
  }

  #copy(): void {
    if (this.#chunk) {
      const copied = this.#chunk.copy(this.#target, this.#filled, this.#taken);
      this.#filled += copied;
      this.#taken += copied;
      if (this.#taken === this.#chunk.length) {
        free(this.#chunk);
        this.#chunk = undefined;
        this.#taken = 0;
      }
    }
    if (this.#chunk) this.#stream.pause();
    else this.#stream.resume();
    const full = this.#filled === this.#target.length;
    if (full || this.#stream.closed) this.#settle?.(full);
  }
}
