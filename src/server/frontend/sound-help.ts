import type { Room } from '../../screening/room-interface.ts';
import { type SoundAddress, type SoundLines, soundLines } from '../../terminal/sound-lines.ts';
import type { RoomAccess } from '../../viewer/room-access.ts';

/** How one client reaches this server again. */
export interface ServerAddress extends Pick<SoundAddress, 'host' | 'sshPort'> {
  /** As `http://example.org:8080`; undefined when HTTP is off. */
  readonly httpOrigin: string | undefined;
}

/** The lines that give a client sound, with the room's name and their own code where those are needed. */
export function soundLinesFor(access: RoomAccess, wanted: Room | undefined, address: ServerAddress): SoundLines[] {
  const room = wanted ?? access.first;
  const code = room && access.codeOf(room);
  const isNamed = wanted && (access.list().length > 1 || access.isGuest);
  const path = `${room ? `/${room.name}` : ''}/audio${code ? `?invite=${code}` : ''}`;
  return soundLines({
    ...address,
    user: isNamed ? access.userFor(wanted) : undefined,
    audioUrl: address.httpOrigin && address.httpOrigin + path,
  });
}

/** Each line to type stands whole on a line of its own. */
export function soundHelp(sections: readonly SoundLines[]): string {
  return sections.map(({ purpose, lines }) => [`${purpose}:`, ...lines].join('\n')).join('\n\n');
}
