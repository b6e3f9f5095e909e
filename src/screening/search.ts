import type { MediaError } from '../media/error.ts';
import type { Booking, Direction, Programme } from './programme/programme.ts';

/** A look through the programme for something to play, which goes on in the background. */
export class Search {
  readonly start: number;
  readonly direction: Direction;
  /** Settles when it has a result, or has been cancelled. */
  readonly done: Promise<void>;
  result: Booking | MediaError | undefined;
  readonly #abort = new AbortController();

  constructor(programme: Programme, start: number, direction: Direction) {
    this.start = start;
    this.direction = direction;
    this.done = programme.find(start, direction, this.#abort.signal).then(
      (result) => {
        this.result = result;
      },
      () => {},
    );
  }

  cancel(): void {
    this.#abort.abort();
  }
}
