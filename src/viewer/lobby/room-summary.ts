import type { Status } from '../../screening/feed.ts';
import type { Room } from '../../screening/room.ts';
import { audienceLabel } from '../overlay/status-line.ts';

/** What the lobby says of one room. Its name, heading and film are not yet safe to print. */
export interface RoomSummary {
  readonly name: string;
  readonly heading: string;
  readonly film: string;
  readonly time: string;
  readonly audience: string;
}

export const NOTHING_ON = ['Nothing is on yet.', 'Stay to be shown in.'];

/** The length is coarse, so that the lobby is seldom drawn again. */
function roughly(seconds: number): string {
  const minutes = Math.round(seconds / 60);
  if (seconds <= 59) return `${Math.ceil(Math.max(0, seconds))} s`;
  if (minutes < 60) return `${minutes} min`;
  const hours = Math.floor(minutes / 60);
  return hours < 48 ? `${hours}h ${minutes % 60}m` : `${Math.round(hours / 24)} days`;
}

function timeOf({ state, startsIn, position, duration, speed, notice }: Status): string {
  if (state === 'stopped') return 'stopped';
  if (notice) return 'interval';
  if (startsIn !== null) return `starts in ${roughly(startsIn)}`;
  if (duration === null) return state === 'paused' ? 'paused' : 'live';
  const left = `${roughly((speed < 0 ? position : duration - position) / Math.abs(speed))} left`;
  return state === 'paused' ? `paused, ${left}` : left;
}

export function summarize(room: Room, audience: number): RoomSummary {
  const status = room.feed.status();
  const { name, title } = room;
  return { name, heading: title ?? name, film: status.title, time: timeOf(status), audience: audienceLabel(audience) };
}
