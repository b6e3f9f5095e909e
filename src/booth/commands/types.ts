import type { Logger } from 'pino';
import type { Bans } from '../../listeners/admission/bans.ts';
import type { ChatPublisher } from '../../screening/chat/publisher.ts';
import type { LocalRooms } from '../../screening/local-rooms.ts';
import type { Room } from '../../screening/room-interface.ts';
import type { Screening } from '../../screening/screening.ts';
import type { Roster } from '../../viewer/roster-interface.ts';
import type { Syntax } from './parser.ts';
import type { QueueRules } from './queue-allowlist.ts';

export interface BoothOptions {
  readonly rooms: LocalRooms;
  readonly roster: Roster;
  /** Asked at each `queue`, so that a reload takes effect. */
  readonly queueRules: () => QueueRules;
  readonly bans: Bans;
  /** Called when a command has changed the bans. */
  readonly onBans: () => void;
  /** Called when a command has changed anything. The answer waits for it. */
  readonly onChange?: () => Promise<void> | undefined;
  readonly invitations: () => readonly { readonly room: string; readonly code: string }[];
  /** Rejects with the line to show when the old settings stay in force. */
  readonly reload: () => Promise<void>;
  readonly log: Logger;
}

export interface ControlledRoom {
  readonly room: Room;
  readonly screening: Screening;
  readonly chat: ChatPublisher;
}

/** One use of a command. */
export interface CommandCall {
  readonly server: BoothOptions;
  readonly argument: string;
  readonly flagged: boolean;
  /** The value of the command's `option`, if it was given. */
  readonly option: string | undefined;
  /** The name given with `--room`, which is known to exist. */
  readonly named: string | undefined;
  /** The room that was named, or else all of them. */
  readonly rooms: readonly ControlledRoom[];
}

export interface BoothCommand extends Syntax {
  readonly summary: string;
  /** It changes nothing, so it is not logged. */
  readonly readOnly?: boolean;
  /** Gives the lines to print. Throws a `UsageError` for exit status 2, and any other error for 1. */
  run(call: CommandCall): readonly string[] | Promise<readonly string[]>;
}
