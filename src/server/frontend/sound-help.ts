import type { Room } from '../../screening/room.ts';
import { type SoundAddress, type SoundLines, soundLines } from '../../terminal/sound-lines.ts';
import type { Pass } from '../../viewer/pass.ts';

/** How one client reaches this server again. */
export interface ServerAddress extends Pick<SoundAddress, 'host' | 'sshPort'> {
  /** As `http://example.org:8080`; undefined when HTTP is off. */
  readonly httpOrigin: string | undefined;
}

/** The lines that give the holder of a pass sound, with the room's name and their own code where those are needed. */
export function soundLinesFor(pass: Pass, wanted: Room | undefined, address: ServerAddress): SoundLines[] {
  const room = wanted ?? pass.first;
  const code = room && pass.codeOf(room);
  const isNamed = wanted && (pass.list().length > 1 || pass.isGuest);
  const path = `${room ? `/${room.name}` : ''}/audio${code ? `?invite=${code}` : ''}`;
  return soundLines({
    ...address,
    user: isNamed ? pass.userFor(wanted) : undefined,
    audioUrl: address.httpOrigin && address.httpOrigin + path,
  });
}

/** Each line to type stands whole on a line of its own. */
export function soundHelp(sections: readonly SoundLines[]): string {
  return sections.map(({ purpose, lines }) => [`${purpose}:`, ...lines].join('\n')).join('\n\n');
}
