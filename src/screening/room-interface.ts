import type { EventEmitter } from 'node:events';
import type { Feed } from './feed.ts';
import type { Player } from './playback/interface.ts';

export interface Room {
  readonly name: string;
  /** The host's own name for the room, if it has one. As found: make it safe before drawing it. */
  readonly title: string | undefined;
  /** It is in no list that the public sees. */
  readonly hidden: boolean;
  readonly needsCode: boolean;
  /** This is not the room, but the stand-in that `lockedRoom` makes. */
  readonly locked?: boolean;
  readonly feed: Feed;
  /** Starts a viewer's own screening at the present moment. Rejects with the reason, fit to show, when it cannot. */
  openPrivate(): Promise<Player>;
}

/** The rooms on offer. A reload or the return of an origin can change them; a room that stays keeps its object. */
export interface Rooms extends EventEmitter<{ change: [] }> {
  list(): readonly Room[];
}

/** Gives the names of the rooms that a code opens, or `limited` when the address has guessed wrong too often. */
export type CheckCode = (code: string, address: string) => Promise<readonly string[] | 'limited'>;
