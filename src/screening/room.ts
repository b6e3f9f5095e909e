import type { EventEmitter } from 'node:events';
import type { Feed } from './feed.ts';
import type { Player } from './playback/player.ts';

export interface Room {
  readonly name: string;
  /** The host's own name for the room, if it has one. As found: make it safe before drawing it. */
  readonly title: string | undefined;
  readonly feed: Feed;
  /** Starts a viewer's own screening at the present moment. Rejects with the reason, fit to show, when it cannot. */
  openPrivate(): Promise<Player>;
}

/** The rooms on offer. A reload or the return of an origin can change them; a room that stays keeps its object. */
export interface Rooms extends EventEmitter<{ change: [] }> {
  list(): readonly Room[];
}
