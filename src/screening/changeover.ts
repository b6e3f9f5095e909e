import { MediaError } from '../media/error.ts';
import type { Film } from '../media/film.ts';
import type { Clock } from '../time/clock.ts';
import type { BackgroundTasks } from './background-tasks.ts';
import type { Passage } from './passage.ts';
import type { Deck } from './playback/state.ts';
import { openingOf } from './programme/load.ts';
import { type Booking, type Direction, type Programme, RETRY_MS } from './programme/programme.ts';
import { Search } from './search.ts';

export interface ChangeoverServices {
  readonly clock: Clock;
  readonly chores: BackgroundTasks;
  wake(): void;
  onFinish(): void;
}

/** The deck is waiting for a film to open. */
interface Move {
  readonly search: Search;
  /** When the last film ended or failed. A move that was asked for has none, and uses up no pass. */
  readonly endedAtMs?: number;
  /** What has been asked of the new film meanwhile. */
  onArrival?: () => void;
}

const OPEN_AHEAD_MS = 30_000;
const MAX_LATE_MS = 250;

/** Takes the deck from one film of the programme to the next, which it opens ahead. */
export class Changeover {
  programme: Programme;
  loop: number | 'forever' = 'forever';
  /** Whole passes through the programme so far. */
  passes = 0;
  /** The programme is meant to play from its end to its beginning. */
  runsInReverse = false;
  /** The last pass is over. */
  finished = false;
  /** Set while no item can be played. */
  trouble: MediaError | undefined;

  readonly #deck: Deck;
  readonly #services: ChangeoverServices;
  #ahead: Search | undefined;
  #move: Move | undefined;
  #retryAtMs = Infinity;

  constructor(programme: Programme, deck: Deck, services: ChangeoverServices) {
    this.programme = programme;
    this.#deck = deck;
    this.#services = services;
  }

  get moving(): boolean {
    return this.#move !== undefined;
  }

  /** The item that is showing, or being opened. */
  get index(): number {
    const { length } = this.programme.items;
    return ((this.#move?.search.start ?? this.#deck.booking.index) + length) % length;
  }

  /** The passage that follows the present one, once its film is open. */
  get next(): Passage | undefined {
    const found = this.#ahead?.result;
    return found && !(found instanceof MediaError) && !this.#endsWith(found) ? this.#deck.opening(found) : undefined;
  }

  /** Moves on if it is time to. */
  run(nowMs: number, watched: boolean): void {
    if (this.trouble && !this.#move && nowMs >= this.#retryAtMs) this.goTo(this.index, 1);
    if (!this.#move && !this.trouble && this.#deck.state === 'playing') this.#followDeck(nowMs);
    const move = this.#move;
    if (move?.search.result) this.#arrive(move, move.search.result, watched);
  }

  /** When to run again. */
  dueMs(nowMs: number): number {
    if (this.#move) return Infinity;
    if (this.trouble) return this.#retryAtMs;
    const { endsAtMs } = this.#deck;
    return this.#ahead || endsAtMs - OPEN_AHEAD_MS <= nowMs ? endsAtMs : endsAtMs - OPEN_AHEAD_MS;
  }

  goTo(index: number, direction: Direction): void {
    this.cancel();
    this.finished = false;
    this.#move = { search: this.#search(index, direction) };
    this.#deck.hold();
  }

  /** Goes back to the beginning of the first pass. */
  rewind(): void {
    this.passes = 0;
    this.goTo(...openingOf(this.programme, this.#deck.speed));
  }

  /** Does something to the film now showing, or to the one being opened as soon as it is. */
  whenLoaded(action: () => void): void {
    if (this.#move) this.#move.onArrival = action;
    else action();
  }

  /** Skips a film that cannot be decoded. */
  fail(film: Film, error: MediaError): void {
    const ahead = this.#ahead?.result;
    const { booking } = this.#deck;
    if (film === booking.film) {
      this.programme.fail(booking.source, error);
      if (this.#move) return;
      this.lookAgain();
      this.#leave(this.#services.clock.now());
      this.#deck.hold();
    } else if (!(ahead instanceof MediaError) && film === ahead?.film) {
      this.programme.fail(ahead.source, error);
      this.lookAgain();
    }
  }

  /** What was opened ahead may no longer be what follows. */
  lookAgain(): void {
    this.#ahead?.cancel();
    this.#ahead = undefined;
    if (this.trouble) this.#retryAtMs = 0;
  }

  cancel(): void {
    this.lookAgain();
    this.#move?.search.cancel();
    this.#move = undefined;
  }

  finish(): void {
    this.cancel();
    this.finished = true;
    this.#retryAtMs = Infinity;
    this.#deck.setState('stopped');
    this.#deck.load(this.#deck.booking);
    this.#services.onFinish();
  }

  get #direction(): Direction {
    return this.#deck.speed < 0 ? -1 : 1;
  }

  #followDeck(nowMs: number): void {
    const { endsAtMs, booking } = this.#deck;
    if (this.#ahead && this.#ahead.direction !== this.#direction) this.lookAgain();
    if (nowMs >= endsAtMs) this.#leave(endsAtMs);
    // A pipe that is still being read cannot tell yet whether it can be played again.
    else if (nowMs >= endsAtMs - OPEN_AHEAD_MS && (booking.film.seekable || this.programme.items.length > 1)) {
      this.#ahead ??= this.#search(booking.index + this.#direction, this.#direction);
    }
  }

  #leave(endedAtMs: number): void {
    const start = this.#deck.booking.index + this.#direction;
    const isLast = this.programme.items[start] === undefined;
    // An item that failed a while ago may open by now.
    if (this.#ahead?.result instanceof MediaError) this.lookAgain();
    if (isLast && this.#endsWith({ wraps: true })) this.#runOut();
    else this.#move = { search: this.#ahead ?? this.#search(start, this.#direction), endedAtMs };
    this.#ahead = undefined;
  }

  #arrive({ endedAtMs, onArrival }: Move, found: Booking | MediaError, watched: boolean): void {
    const deck = this.#deck;
    const nowMs = this.#services.clock.now();
    this.#move = undefined;
    this.trouble = found instanceof MediaError ? found : undefined;
    if (found instanceof MediaError) {
      deck.hold();
      this.#retryAtMs = nowMs + RETRY_MS;
      if (deck.state === 'playing' && this.#endsWith({ wraps: true })) this.finish();
    } else if (endedAtMs !== undefined && this.#endsWith(found)) {
      this.#runOut();
    } else {
      if (endedAtMs !== undefined && found.wraps) this.passes++;
      // Each film starts when the last was due to end, so no error adds up; but viewers are not robbed of its start.
      const onTime = endedAtMs !== undefined && (!watched || nowMs - endedAtMs < MAX_LATE_MS);
      deck.load(found, onTime ? endedAtMs : nowMs);
      if (!onTime) deck.hold();
      onArrival?.();
    }
    this.#services.wake();
  }

  #endsWith({ wraps }: Pick<Booking, 'wraps'>): boolean {
    return wraps && this.loop !== 'forever' && this.passes + 1 >= this.loop;
  }

  /** Someone who rewinds to the very beginning wants to watch from there, not to leave. */
  #runOut(): void {
    const deck = this.#deck;
    if (deck.speed < 0 && !this.runsInReverse) {
      this.lookAgain();
      deck.setState('paused');
      deck.setSpeed(-deck.speed);
      deck.jump(0);
    } else this.finish();
  }

  #search(start: number, direction: Direction): Search {
    const search = new Search(this.programme, start, direction);
    this.#services.chores.add(search.done.then(this.#services.wake));
    return search;
  }
}
