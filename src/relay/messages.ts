// What an upstream process (a primary, an origin) and a downstream one (a worker, an edge) say to each other,
// whatever carries it. Pictures are not here, because each carrier has its own way with them.
import type { BoothResult } from '../booth/booth.ts';
import type { RoomMessage } from '../screening/message-channel.ts';
import type { CheckCode, Room } from '../screening/room-interface.ts';
import type { FollowViewer } from '../viewer/phone-pairing.ts';
import type { ViewerReport } from '../viewer/roster-interface.ts';

/** How often each side repeats all that it has to say, so that whatever is lost is soon made good. */
export const HEARTBEAT_MS = 500;

interface ListedRoom {
  readonly name: string;
  readonly title: string | null;
  /** It is the whole server's. */
  readonly audience: number;
}

export interface RoomList {
  readonly type: 'rooms';
  /** Only those that are open to all: an edge that knows nothing of invitations shows whatever is here. */
  readonly rooms: readonly ListedRoom[];
  /** Present when some are not. */
  readonly allRooms?: readonly (ListedRoom & Pick<Room, 'hidden' | 'needsCode'>)[] | undefined;
}

/** A message of one feed's channel, on its way down or up. `feed` is a room's name, or a private screening's id. */
export type ChannelMessage = RoomMessage & { readonly feed: string };

export interface SoundMessage {
  readonly type: 'sound';
  readonly feed: string;
  readonly bytes: Uint8Array;
  /** When it was sent and when its picture is due, by the sender's monotonic clock. An older origin sends neither. */
  readonly times?: { readonly sentMs: number; readonly dueMs: number } | undefined;
}

export type DownstreamMessage = RoomList | ChannelMessage | SoundMessage;

/** What a downstream process wants of one feed, beyond its channel. */
export interface Demand {
  readonly feed: string;
  readonly picture: boolean;
  readonly sound: boolean;
  /** How long before its picture the sound is wanted. An older edge does not say, and plays it as it arrives. */
  readonly soundLeadMs?: number | undefined;
  readonly tracks: readonly string[];
}

export function wants(demands: readonly Demand[], feed: string, part: 'picture' | 'sound'): boolean {
  return demands.some((demand) => demand.feed === feed && demand[part]);
}

/** A downstream process's heartbeat. Each replaces the one before. */
export interface DemandReport {
  readonly type: 'report';
  readonly demands: readonly Demand[];
  /** Counts the sender's own viewers. */
  readonly audiences: readonly { readonly room: string; readonly count: number }[];
}

export type UpstreamMessage = DemandReport | ChannelMessage;

/** The calls that every downstream process answers. */
export interface DownstreamMethods {
  viewers(): Promise<ViewerReport[]>;
  kick(id: string, reason: string): Promise<boolean>;
  /** Looks among the viewers of that process and of those below it. */
  follow: FollowViewer;
}

/** The calls that every upstream process answers. */
export interface UpstreamMethods {
  booth(line: string): Promise<BoothResult>;
  checkCode: CheckCode;
  /** Looks in the whole server. */
  follow: FollowViewer;
}
