import type { Clock } from '../time/clock.ts';
import { occurrences, type Showtime } from '../time/showtime.ts';
import type { BackgroundTasks } from './background-tasks.ts';
import type { Changeover } from './changeover.ts';
import { locate } from './locate.ts';
import type { Deck } from './playback/state.ts';

export interface TimetableServices {
  readonly clock: Clock;
  readonly chores: BackgroundTasks;
  readonly signal: AbortSignal;
  wake(): void;
}

/** A programme that loops for ever counts as running for this long after a showtime that names no date. */
const EVENING_MS = 6 * 3_600_000;
/** Timers know nothing of the wall clock, so a jump in it is noticed only by looking. */
const LOOK_EVERY_MS = 1000;
/** Later than this, the programme may be past its first film. */
const PUNCTUAL_MS = 1000;

/** Keeps the deck waiting until showtime, and then starts it where the showtime implies. */
export class Timetable {
  readonly #deck: Deck;
  readonly #changeover: Changeover;
  readonly #services: TimetableServices;
  #showtime: Showtime | undefined;
  /** Milliseconds until showtime; below zero after it. */
  #msLeft = (): number => 0;
  #catchingUp: Promise<void> | undefined;

  constructor(deck: Deck, changeover: Changeover, services: TimetableServices) {
    this.#deck = deck;
    this.#changeover = changeover;
    this.#services = services;
  }

  /** Seconds, while the room is waiting. */
  get startsIn(): number | null {
    return this.#deck.state === 'waiting' ? Math.max(0, this.#msLeft() / 1000) : null;
  }

  /** Resolves once the room is waiting for this showtime, or has caught up with it. */
  async set(showtime: Showtime | undefined): Promise<void> {
    const { clock } = this.#services;
    this.#showtime = showtime;
    if (!showtime) {
      if (this.#deck.state === 'waiting') this.#deck.setState('playing');
      return;
    }
    const { last, next } = occurrences(showtime, clock.epoch());
    if (showtime.kind === 'after') {
      const dueMs = clock.now() + 1000 * showtime.seconds;
      this.#waitFor(() => dueMs - clock.now());
    } else {
      const isOver = this.#changeover.loop === 'forever' && clock.epoch() - (last ?? 0) > EVENING_MS;
      this.#waitUntil((isOver ? next : undefined) ?? last ?? next ?? 0);
    }
    this.run(clock.now());
    await this.#catchingUp;
  }

  /** After the last pass, a time of day comes round again. */
  onFinish(): void {
    const { clock } = this.#services;
    if (this.#showtime?.kind !== 'daily') return;
    this.#waitUntil(occurrences(this.#showtime, clock.epoch()).next ?? 0);
    this.#changeover.rewind();
  }

  /** Returns when to run again. */
  run(nowMs: number): number {
    const deck = this.#deck;
    if (deck.state !== 'waiting' || this.#catchingUp) return Infinity;
    const msLeft = this.#msLeft();
    if (msLeft > 0) return nowMs + Math.min(msLeft, LOOK_EVERY_MS);
    if (msLeft > -PUNCTUAL_MS) {
      deck.setState('playing');
      if (!this.#changeover.moving) deck.runFrom(deck.passage().position, nowMs + msLeft);
    } else {
      this.#catchingUp = this.#catchUp(nowMs + msLeft).catch(() => {});
      this.#services.chores.add(this.#catchingUp);
    }
    return Infinity;
  }

  #waitUntil(epochMs: number): void {
    this.#waitFor(() => epochMs - this.#services.clock.epoch());
  }

  #waitFor(msLeft: () => number): void {
    this.#msLeft = msLeft;
    this.#deck.setState('waiting');
  }

  async #catchUp(beganAtMs: number): Promise<void> {
    const { clock, signal, wake } = this.#services;
    const [deck, changeover, msLeft, nowMs] = [this.#deck, this.#changeover, this.#msLeft, clock.now()];
    const found = await locate((nowMs - beganAtMs) / 1000, changeover, deck, signal);
    this.#catchingUp = undefined;
    wake();
    if (deck.state !== 'waiting' || msLeft !== this.#msLeft) return;
    if (!found) return changeover.finish();
    changeover.cancel();
    changeover.passes = found.passes;
    deck.setState('playing');
    deck.load(found.booking, nowMs - 1000 * found.seconds);
  }
}
