import { EventEmitter, once } from 'node:events';
import { finished, Readable } from 'node:stream';

// A decoder that joins in mid-stream gets the start first, where containers describe their streams.
const HEADER_BYTES = 2 ** 18;
// The least that is held, whatever the budget: what ffmpeg reads to recognise a stream must be read again to play it.
const MIN_HELD_BYTES = 16 * 2 ** 20;
// What a decoder has been sent is ahead of what it has shown, so the next one starts this far back.
const REWIND_BYTES = 4 * 2 ** 20;

interface Piece {
  /** Its offset in the stream. */
  readonly at: number;
  readonly bytes: Buffer;
}

/** Reads a stream once for several readers. It holds all of a stream within the budget, and a window of a longer one. */
export class ReplayBuffer {
  /** The whole stream once it has ended, or undefined once it outgrows the budget. Rejects if it breaks while empty. */
  readonly whole: Promise<readonly Buffer[] | undefined>;
  readonly #stream: Readable;
  readonly #budget: number;
  readonly #events = new EventEmitter().setMaxListeners(0);
  #header: Piece[] = [];
  #pieces: Piece[] = [];
  #length = 0;
  #played = 0;
  #ended = false;

  constructor(stream: Readable, keepBytes: number) {
    this.#stream = stream;
    this.#budget = Math.max(keepBytes, MIN_HELD_BYTES);
    this.whole = new Promise((resolve, reject) => {
      stream.on('data', (bytes: Buffer | string) => {
        this.#append(Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes));
        if (this.#length > this.#budget) resolve(undefined);
      });
      finished(stream, { writable: false }, (error) => {
        if (error && this.#length === 0) reject(error);
        else resolve(this.#pieces.map(({ bytes }) => bytes));
        this.#ended = true;
        this.#events.emit('change');
      });
    });
  }

  /** Frees the memory, once the bytes are safe elsewhere. Readers that have begun go on to the end. */
  release(): void {
    this.#header = [];
    this.#pieces = [];
  }

  /** The stream from near where it is being played. Only the reader that `plays` it moves the window. */
  read({ plays }: { plays: boolean }): Readable {
    const closed = new AbortController();
    const pieces = this.#follow(plays, closed.signal);
    return new Readable({
      read(): void {
        pieces.next().then(
          ({ value }) => this.push(value ?? null),
          () => this.destroy(),
        );
      },
      destroy(error, done): void {
        closed.abort();
        done(error);
      },
    });
  }

  async *#follow(plays: boolean, signal: AbortSignal): AsyncGenerator<Buffer, undefined> {
    const pieces = this.#pieces;
    let position = this.#played - REWIND_BYTES;
    for (const { bytes } of this.#header.slice(0, firstAfter(this.#header, position))) yield bytes;
    for (;;) {
      const piece = pieces[firstAfter(pieces, position)];
      if (!piece && this.#ended) return;
      if (!piece) {
        await once(this.#events, 'change', { signal });
        continue;
      }
      position = piece.at + piece.bytes.length;
      if (plays) this.#advance(position);
      yield piece.bytes;
    }
  }

  #append(bytes: Buffer): void {
    const piece = { at: this.#length, bytes };
    if (piece.at < HEADER_BYTES) this.#header.push(piece);
    this.#pieces.push(piece);
    this.#length += bytes.length;
    this.#advance(this.#played);
    this.#events.emit('change');
  }

  #advance(position: number): void {
    this.#played = Math.max(this.#played, position);
    if (this.#length <= this.#budget) return;
    this.#pieces.splice(0, firstAfter(this.#pieces, this.#played - REWIND_BYTES));
    if (this.#length - (this.#pieces[0]?.at ?? this.#length) > MIN_HELD_BYTES) this.#stream.pause();
    else this.#stream.resume();
  }
}

/** The index of the first piece that ends after a position. */
function firstAfter(pieces: readonly Piece[], position: number): number {
  let [low, high] = [0, pieces.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    const { at, bytes } = pieces[middle] as Piece;
    if (at + bytes.length > position) high = middle;
    else low = middle + 1;
  }
  return low;
}
