import type { Machinery } from './playback/engine.ts';
import { firstMarks } from './programme/in-out-marks.ts';
import type { Bill } from './programme/load.ts';
import type { Booking, Programme } from './programme/programme.ts';

/** The same opened film under a new programme's first marks; undefined if they leave nothing of it. */
function rebooked(booking: Booking, index: number, programme: Programme): Booking | undefined {
  try {
    const title = programme.items[index]?.title ?? booking.film.title;
    return { ...booking, index, title, marks: firstMarks(booking.film, programme.options) };
  } catch {
    return undefined;
  }
}

/** Changes to another programme. The film that is showing goes on from where it is, if it is still in it. */
export function changeProgramme(machinery: Machinery, bill: Bill): void {
  const { deck, changeover } = machinery;
  const { programme } = bill;
  const { booking } = deck;
  const sameLook = programme.options.shelf === changeover.programme.options.shelf;
  const source = changeover.programme.items[changeover.index]?.source;
  const isSettled = !changeover.moving && !changeover.trouble;
  const stays = programme.items[changeover.index]?.source === source;
  const index = stays ? changeover.index : programme.items.findIndex((item) => item.source === source);
  machinery.bill = bill;
  changeover.programme = programme;
  changeover.lookAgain();

  // Before showtime nothing is showing, and the new programme's first film is the one to wait with.
  if (index < 0 || deck.state === 'waiting') {
    if (changeover.finished) deck.setState('playing');
    changeover.rewind();
    return;
  }
  const kept = sameLook && isSettled && rebooked(booking, index, programme);
  if (kept) {
    deck.rebook(kept);
    return;
  }
  const { position } = deck.passage();
  changeover.goTo(index, 1);
  changeover.whenLoaded(() => {
    if (isSettled && deck.booking.source === source && deck.booking.film.seekable) deck.jump(position);
  });
}
