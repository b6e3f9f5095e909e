import type { WebRoomAccess } from '../../listeners/interface.ts';
import type { Room } from '../../screening/room-interface.ts';
import type { Audience } from '../../viewer/audience.ts';
import { CODE_REFUSALS, type RoomAccess } from '../../viewer/room-access.ts';
import { roomSound } from '../../viewer/sound/stream.ts';
import { guideCalendar, guideJson } from './guide-formats.ts';
import type { LinkPreviews } from './link-previews.ts';
import type { SoundStreams } from './sound-streams.ts';

export interface WebRoomAccessParts {
  readonly viewers: Pick<Audience, 'welcome'>;
  readonly sound: Pick<SoundStreams, 'stream'>;
  readonly previews: LinkPreviews;
  count(room: string): number;
}

function isListed({ hidden, needsCode, locked }: Room): boolean {
  return !hidden && !needsCode && !locked;
}

/** A client's access in the terms of the web listener, which knows nothing of feeds. */
export function webRoomAccess(
  access: RoomAccess,
  { viewers, sound, previews, count }: WebRoomAccessParts,
): WebRoomAccess {
  return {
    get isGuest() {
      return access.isGuest;
    },
    async present(room, code) {
      const { refusal } = await access.present(room, code);
      return refusal && { cause: refusal, reason: CODE_REFUSALS[refusal] };
    },
    rooms: () =>
      access.list().map((room) => {
        const { name, title, hidden, locked = false, feed } = room;
        return {
          name,
          title,
          hidden,
          listed: isListed(room),
          locked,
          code: access.codeOf(room),
          viewers: locked ? 0 : count(name),
          status: feed.status(),
          next: feed.channel.latest('guide')?.next,
          streamSound: (sink) => sound.stream(roomSound(feed), sink),
        };
      }),
    guide: (format) => (format === 'json' ? guideJson : guideCalendar)(access),
    preview: (name) => previews.picture(access.list().find((room) => room.name === name && isListed(room))?.feed),
    welcome(connection) {
      const visit = viewers.welcome(connection, access);
      return {
        screening: () => visit.screening && { ...visit.screening, status: visit.screening.feed.status() },
        streamSound: (sink) => sound.stream(visit.sound, sink),
      };
    },
  };
}
