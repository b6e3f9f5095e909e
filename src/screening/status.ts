import type { Status } from './feed.ts';
import type { Machinery } from './playback/engine.ts';

function noticeOf({ changeover, deck }: Machinery): string | null {
  // The cause names files and addresses, so it is for the host's log alone.
  if (changeover.trouble) return 'Nothing in the programme can be played just now.';
  return changeover.finished && deck.state === 'stopped' ? 'The screening has ended.' : null;
}

export function statusOf(machinery: Machinery, defaultTrack: string | null): Status {
  const { deck, changeover, timetable, bill } = machinery;
  const { state, speed, booking } = deck;
  const isElsewhere = changeover.index !== booking.index;
  const title = isElsewhere ? (changeover.programme.names[changeover.index] ?? '') : booking.title;
  return {
    state,
    title: state === 'waiting' ? (bill.playback.title ?? title) : title,
    position: isElsewhere ? 0 : deck.passage().position,
    duration: isElsewhere ? null : (deck.duration ?? null),
    speed,
    startsIn: timetable.startsIn,
    tracks: booking.film.subtitles.map(({ id }) => id),
    defaultTrack,
    notice: noticeOf(machinery),
  };
}
