// The rooms' guides, as text for `ssh host guide`, as JSON, and as a calendar.
import { setTimeout as sleep } from 'node:timers/promises';
import { tabulate } from '../../booth/report-format.ts';
import type { RoomMessage } from '../../screening/message-channel.ts';
import type { Room } from '../../screening/room-interface.ts';
import { safeText } from '../../terminal/safe-text.ts';
import { isoTime, spokenTime } from '../../time/showtime.ts';
import type { RoomAccess } from '../../viewer/room-access.ts';

const NO_GUIDE: RoomMessage<'guide'> = { type: 'guide', zone: 'UTC', showtime: null, now: null, next: [] };

const FIRST_GUIDE_MS = 4000;
const LOOK_EVERY_MS = 100;

/** A room that has just opened takes a moment to learn its films' lengths, and "nothing is planned" would be untrue. */
async function roomsOf(access: RoomAccess): Promise<Room[]> {
  const rooms = access.list().filter((room) => !room.locked);
  const endMs = performance.now() + FIRST_GUIDE_MS;
  while (rooms.some((room) => guideOf(room) === NO_GUIDE) && performance.now() < endMs) {
    await sleep(LOOK_EVERY_MS, undefined, { ref: false });
  }
  return rooms;
}

function guideOf({ feed }: Room): RoomMessage<'guide'> {
  return feed.channel.latest('guide') ?? NO_GUIDE;
}

export async function guideJson(access: RoomAccess): Promise<string> {
  const guides = (await roomsOf(access)).map((room) => {
    const { zone, now, next } = guideOf(room);
    return {
      name: room.name,
      now: now && { title: safeText(now.title), end: now.end === null ? null : isoTime(now.end, zone) },
      next: next.map(({ title, start }) => ({ title: safeText(title), start: isoTime(start, zone) })),
    };
  });
  return JSON.stringify({ rooms: guides });
}

export async function guideText(access: RoomAccess): Promise<string> {
  const sections = (await roomsOf(access)).map((room) => {
    const { zone, now, next } = guideOf(room);
    const rows = next.map(({ title, start }) => ['', spokenTime(start, zone, true), title]);
    if (now) rows.unshift(['', now.end === null ? 'Now' : `Now, until ${spokenTime(now.end, zone)}`, now.title]);
    const heading = safeText(room.title ? `${room.name}: ${room.title}` : room.name);
    return [heading, ...(rows.length > 0 ? tabulate(rows) : ['  Nothing is planned.'])].join('\n');
  });
  return sections.join('\n\n');
}

/** An event's id is made of its room and its minute, so a calendar that subscribes does not gather duplicates. */
export async function guideCalendar(access: RoomAccess): Promise<string> {
  const { default: ical } = await import('ical-generator');
  const calendar = ical({ name: 'Matinee', prodId: '//Matinee//Guide//EN', ttl: 3600 });
  for (const room of await roomsOf(access)) {
    const { now, next } = guideOf(room);
    const ids = new Set<string>();
    for (const { title, start, end } of now ? [now, ...next] : next) {
      const minute = `${room.name}-${Math.round(start / 60_000)}`;
      const id = ids.has(minute) ? `${minute}-${ids.size}` : minute;
      ids.add(id);
      const when = { start: new Date(start), end: end === null ? null : new Date(end) };
      calendar.createEvent({
        id: `${id}@matinee`,
        ...when,
        summary: safeText(title),
        location: safeText(room.title ?? room.name),
      });
    }
  }
  return `${calendar.toString()}\r\n`;
}
