import type { Logger } from 'pino';
import type { Broadcaster } from '../broadcast/broadcaster.ts';
import type { Quality } from '../broadcast/rendition/quality.ts';
import type { Player } from '../screening/playback/player.ts';
import type { Connection } from '../terminal/connection.ts';
import type { Look } from '../terminal/drawing-modes.ts';
import { control } from './controls.ts';
import { Showing } from './showing.ts';
import { Marquee } from './signs/marquee.ts';
import { Stage } from './stage.ts';

export interface PlayOptions {
  /** It stays the caller's to close. */
  readonly player: Player;
  readonly broadcaster: Pick<Broadcaster, 'subscribe'>;
  readonly quality: Quality;
  readonly log: Logger;
  /** What is left out is detected. */
  readonly look?: Partial<Look>;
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
  const stage = new Stage(connection, look, log);
  const tell = (text: string): void => showing.tell(text);
  const showing = new Showing({
    stage,
    broadcaster,
    feed: player.feed,
    marquee: new Marquee(player.feed, () => ''),
    venue: 'local',
    preferences: { statusLine: true, track: undefined },
    quality: () => quality,
    onKey: (key) => control(player, key, tell),
  });
  stage.show(showing);
  return { done: stage.done, tell, leave: (goodbye) => stage.leave(goodbye) };
}
