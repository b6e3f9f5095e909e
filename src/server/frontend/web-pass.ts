import type { WebPass } from '../../listeners/interface.ts';
import type { Room } from '../../screening/room.ts';
import type { Audience } from '../../viewer/audience.ts';
import { CODE_REFUSALS, type Pass } from '../../viewer/pass.ts';
import { roomSound } from '../../viewer/sound/stream.ts';
import { guideCalendar, guideJson } from './guide-formats.ts';
import type { LinkPreviews } from './link-previews.ts';
import type { SoundListeners } from './sound-listeners.ts';

export interface WebPassParts {
  readonly viewers: Pick<Audience, 'welcome'>;
  readonly sound: Pick<SoundListeners, 'stream'>;
  readonly previews: LinkPreviews;
  count(room: string): number;
}

function isListed({ hidden, needsCode, locked }: Room): boolean {
  return !hidden && !needsCode && !locked;
}

/** A pass in the terms of the web listener, which knows nothing of feeds. */
export function webPass(pass: Pass, { viewers, sound, previews, count }: WebPassParts): WebPass {
  return {
    get isGuest() {
      return pass.isGuest;
    },
    async present(room, code) {
      const { refusal } = await pass.present(room, code);
      return refusal && { cause: refusal, reason: CODE_REFUSALS[refusal] };
    },
    rooms: () =>
      pass.list().map((room) => {
        const { name, title, hidden, locked = false, feed } = room;
        return {
          name,
          title,
          hidden,
          listed: isListed(room),
          locked,
          code: pass.codeOf(room),
          viewers: locked ? 0 : count(name),
          status: feed.status(),
          next: feed.channel.latest('guide')?.next,
          streamSound: (sink) => sound.stream(roomSound(feed), sink),
        };
      }),
    guide: (format) => (format === 'json' ? guideJson : guideCalendar)(pass),
    preview: (name) => previews.picture(pass.list().find((room) => room.name === name && isListed(room))?.feed),
    welcome(connection) {
      const visit = viewers.welcome(connection, pass);
      return {
        screening: () => visit.screening && { ...visit.screening, status: visit.screening.feed.status() },
        streamSound: (sink) => sound.stream(visit.sound, sink),
      };
    },
  };
}
