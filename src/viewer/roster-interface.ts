import type { Protocol } from '../terminal/connection.ts';
import type { FollowViewer } from './phone-pairing.ts';

/** One viewer, as the booth sees them. Plain data; `client` is the viewer's own text. */
export interface ViewerReport {
  /** Unique across the whole server. */
  readonly id: string;
  /** Null in the lobby. */
  readonly room: string | null;
  readonly private: boolean;
  readonly protocol: Protocol;
  readonly address: string;
  readonly client: string;
  readonly cols: number;
  readonly rows: number;
  readonly fps: number;
  /** Null for a client that returns no receipts. */
  readonly lagMs: number | null;
  readonly bytesPerSecond: number;
  /** A listener who has no picture, and so is in no count of the audience. */
  readonly soundOnly?: true;
}

/** Everyone watching, in however many processes. */
export interface Roster {
  /** The size of a room's audience. Cheap, and at most a second or two old. */
  count(room: string): number;
  list(): Promise<ViewerReport[]>;
  /** Shows the viewer the reason and hangs up. False when there is no such viewer. */
  kick(id: string, reason: string): Promise<boolean>;
  readonly follow: FollowViewer;
}
