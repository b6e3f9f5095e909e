import { withDefaults } from '../media/film-options.ts';
import { paintedFilm } from '../media/generated-film.ts';
import { builtInReel } from '../media/reel/reel.ts';
import type { Machinery } from './playback/engine.ts';
import type { Bill } from './programme/load.ts';
import { Programme } from './programme/programme.ts';

/** The bill of a private screening, from the film now showing. Throws a `RangeError`, fit to show, if there is none. */
export function privateBill({ bill, deck, changeover }: Machinery): Bill {
  if (deck.state === 'waiting') throw new RangeError('The film has not started yet');
  if (changeover.trouble) throw new RangeError('There is no film just now');
  if (!deck.booking.film.seekable) throw new RangeError('A live stream has no private screenings');
  const playback = { ...bill.playback, speed: 1, loop: changeover.loop };
  const items = [...changeover.programme.items];
  let first = deck.booking;
  if (playback.sources.length === 0) {
    // The reel is a simulation, which two playheads would have it start over for every frame.
    const source = builtInReel();
    items[0] = { source };
    if (first.index === 0) first = { ...first, source, film: paintedFilm(source, withDefaults(playback.film).maxFps) };
  }
  const programme = new Programme(items, { ...changeover.programme.options, seekableOnly: true, onFailure: () => {} });
  return { ...bill, playback, programme, first, errors: [] };
}
