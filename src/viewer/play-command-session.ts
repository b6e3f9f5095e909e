import type { Logger } from 'pino';
import type { Broadcaster } from '../broadcast/broadcaster.ts';
import type { Quality } from '../broadcast/interface.ts';
import type { Player } from '../screening/playback/interface.ts';
import type { Connection } from '../terminal/connection.ts';
import type { LookChoice } from '../terminal/drawing-modes.ts';
import { defaultPreferences, FilmScene } from './film-scene.ts';
import { CaptionUpdater } from './overlay/updater.ts';
import { TerminalSession } from './terminal-session.ts';

export interface PlayOptions {
  /** It stays the caller's to close. */
  readonly player: Player;
  readonly broadcaster: Pick<Broadcaster, 'subscribe'>;
  readonly quality: Quality;
  readonly log: Logger;
  readonly look?: LookChoice;
}

export interface Playing {
  /** Resolves once the terminal is restored and the connection closed, whoever ended it. */
  readonly done: Promise<void>;
  /** Shows a line for a moment. */
  tell(text: string): void;
  leave(goodbye?: string): Promise<void>;
}

/** Shows a player to one viewer, who has all its controls. */
export function watchPlayer(connection: Connection, options: PlayOptions): Playing {
  const { player, broadcaster, quality, log, look = {} } = options;
  const session = new TerminalSession(connection, look, log);
  const scene = new FilmScene({
    session,
    broadcaster,
    feed: player.feed,
    captions: new CaptionUpdater(player.feed, () => ''),
    mode: 'local',
    player,
    preferences: defaultPreferences(),
    picture: () => ({ quality }),
  });
  session.show(scene);
  return { done: session.done, tell: (text) => scene.tell(text), leave: (goodbye) => session.leaveSoon(goodbye) };
}
