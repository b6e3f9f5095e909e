import { MediaError } from '../media/error.ts';
import type { Changeover } from './changeover.ts';
import { secondsLeft } from './passage.ts';
import type { Deck } from './playback/state.ts';
import { openingOf } from './programme/load.ts';
import type { Booking } from './programme/programme.ts';

export interface Whereabouts {
  readonly booking: Booking;
  /** Seconds of the clock since that film set off. */
  readonly seconds: number;
  readonly passes: number;
}

/** Where a programme has got to after so many seconds; undefined when it is over. Opens each film at most once. */
export async function locate(
  elapsed: number,
  { programme, loop }: Pick<Changeover, 'programme' | 'loop'>,
  deck: Deck,
  signal: AbortSignal,
): Promise<Whereabouts | undefined> {
  const [first, direction] = openingOf(programme, deck.speed);
  const pass: { booking: Booking; begins: number }[] = [];
  let length = 0;
  for (let index = first; length <= elapsed && programme.items[index]; ) {
    const booking = await programme.find(index, direction, signal);
    if (booking instanceof MediaError || booking.wraps) break;
    pass.push({ booking, begins: length });
    length += secondsLeft(deck.opening(booking));
    index = booking.index + direction;
  }
  const [passes, seconds] = [Math.floor(elapsed / length), elapsed % length];
  const found = pass.findLast(({ begins }) => begins <= seconds);
  if (!found || (loop !== 'forever' && passes >= loop)) return undefined;
  return { booking: found.booking, seconds: seconds - found.begins, passes };
}
