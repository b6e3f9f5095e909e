import type { TimeSpec } from '../../time/timecode.ts';
import type { Feed, Status } from '../feed.ts';

/** What playback is set to, beyond the feed's status. */
export interface TransportSettings {
  /** Seconds; null at the film's own start or end. */
  readonly markIn: number | null;
  readonly markOut: number | null;
  readonly loop: number | 'forever';
  /** Percent. */
  readonly volume: number;
  readonly muted: boolean;
  /** The id of the sound track that plays, or null in a silent film, and the ids of all that the film has. */
  readonly audio: string | null;
  readonly audioTracks: readonly string[];
  /** The names of the programme's items in playing order, and the index of the one now showing. */
  readonly programme: readonly string[];
  readonly current: number;
}

/**
 * Something asked of a screening, as plain data, so that it can cross to another process. A relative command, such as
 * `adjust-speed`, is worked out when its turn comes, so the sender needs no copy of the state.
 */
export type PlaybackCommand =
  | { readonly type: 'play' | 'pause' | 'toggle-pause' | 'stop' | 'restart' | 'next' | 'previous' }
  | { readonly type: 'reverse' | 'toggle-mute' | 'wait' }
  | { readonly type: 'banner'; readonly text: string | null }
  | { readonly type: 'seek'; readonly to: TimeSpec; readonly fast?: boolean }
  | { readonly type: 'step'; readonly frames: number }
  | { readonly type: 'speed'; readonly speed: number }
  | { readonly type: 'adjust-speed' | 'adjust-volume'; readonly direction: 1 | -1 }
  | { readonly type: 'mark'; readonly which: 'in' | 'out'; readonly at: TimeSpec | null }
  | { readonly type: 'loop'; readonly times: number | 'forever' }
  | { readonly type: 'subtitles'; readonly track: string | null }
  | { readonly type: 'audio'; readonly track: string }
  | { readonly type: 'volume'; readonly percent: number }
  | { readonly type: 'mute'; readonly muted: boolean };

/** How things stand just after a command, for telling whoever sent it. */
export type CommandResult = Status & Omit<TransportSettings, 'programme'>;

/** A screening with its controls. */
export interface Player {
  /** In a worker: the name by which every other worker can have its feed. */
  readonly id?: string;
  readonly feed: Feed;
  /** Commands take effect in the order sent. Rejects with the reason, fit to show, when one cannot be done. */
  send(command: PlaybackCommand): Promise<CommandResult>;
  /** Stops and reaps its decoders. */
  close(): Promise<void>;
}
