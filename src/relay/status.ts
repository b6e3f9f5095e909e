import type { Status } from '../screening/feed.ts';

// A position or a countdown that is this far from where time would have taken it has been moved.
const JUMP_SECONDS = 0.5;

/** What a feed shows until its first state arrives. */
export const UNKNOWN_STATUS: Status = {
  state: 'stopped',
  title: '',
  position: 0,
  duration: null,
  speed: 1,
  startsIn: null,
  tracks: [],
  defaultTrack: null,
  notice: null,
};

/** The status some seconds after it was true, if nothing but time has passed. */
export function advance(status: Status, seconds: number): Status {
  if (status.startsIn !== null) return { ...status, startsIn: Math.max(0, status.startsIn - seconds) };
  if (status.state !== 'playing') return status;
  const position = Math.max(0, status.position + seconds * status.speed);
  return { ...status, position: Math.min(position, status.duration ?? position) };
}

/** Whether a status differs from the expected one by more than the jitter of its carrier. */
export function isNews(expected: Status, status: Status): boolean {
  const timeless = (it: Status): string => JSON.stringify({ ...it, position: 0, startsIn: 0 });
  const moving = status.state === 'playing' || status.state === 'waiting';
  const tolerance = moving ? JUMP_SECONDS * Math.max(1, Math.abs(status.speed)) : 0;
  return (
    timeless(expected) !== timeless(status) ||
    Math.abs(expected.position - status.position) > tolerance ||
    Math.abs((expected.startsIn ?? 0) - (status.startsIn ?? 0)) > JUMP_SECONDS
  );
}
