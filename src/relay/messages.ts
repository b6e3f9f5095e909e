// What a process that has the rooms (a primary, an origin) and an outpost that shows them (a worker, an edge)
// say to each other, whatever carries it. Pictures are not here: each carrier has its own way with them.
import type { BoothResult } from '../booth/booth.ts';
import type { Status } from '../screening/feed.ts';
import type { TransportSettings } from '../screening/playback/player.ts';
import type { ViewerReport } from '../viewer/roster.ts';

/** How often each side repeats all that it has to say, so that whatever is lost is soon made good. */
export const HEARTBEAT_MS = 500;

/** A longer title, notice or cue is cut short. No screen could show it. */
export const MAX_TEXT_CHARS = 4096;

/** The subtitle tracks of one feed that are carried at once. */
export const MAX_TRACKS = 64;

export interface RoomList {
  readonly type: 'rooms';
  /** Each audience is the whole server's. */
  readonly rooms: readonly { readonly name: string; readonly title: string | null; readonly audience: number }[];
}

export interface FeedState {
  readonly type: 'state';
  /** A room's name, or the id of a private screening. */
  readonly feed: string;
  readonly status: Status;
  readonly cues: readonly { readonly track: string; readonly text: string }[];
  /** Only a private screening's. */
  readonly settings?: TransportSettings;
}

export interface Announcement {
  readonly type: 'announcement';
  readonly feed: string;
  readonly text: string;
}

export interface Sound {
  readonly type: 'sound';
  readonly feed: string;
  readonly bytes: Uint8Array;
}

/** Sent to outposts. */
export type Bulletin = RoomList | FeedState | Announcement | Sound;

/** What an outpost wants of one feed, beyond its status. */
export interface Demand {
  readonly feed: string;
  readonly picture: boolean;
  readonly sound: boolean;
  readonly tracks: readonly string[];
}

export function wants(demands: readonly Demand[], feed: string, part: 'picture' | 'sound'): boolean {
  return demands.some((demand) => demand.feed === feed && demand[part]);
}

/** Sent by an outpost. Each replaces the one before. */
export interface Report {
  readonly type: 'report';
  readonly demands: readonly Demand[];
  /** The outpost's own viewers. */
  readonly audiences: readonly { readonly room: string; readonly count: number }[];
}

export interface Call {
  readonly type: 'call';
  readonly id: number;
  readonly method: string;
  readonly args: readonly unknown[];
}

export interface Reply {
  readonly type: 'reply';
  readonly id: number;
  readonly result?: unknown;
  readonly error?: string;
}

/** The calls that every outpost answers. */
export interface OutpostMethods {
  viewers(): Promise<ViewerReport[]>;
  kick(id: string, reason: string): Promise<boolean>;
}

/** The calls that every outpost may make. */
export interface BackstageMethods {
  booth(line: string): Promise<BoothResult>;
}
