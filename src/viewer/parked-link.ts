import type { Link } from '../broadcast/subscription-types.ts';
import type { Connection } from '../terminal/connection.ts';
import { moveTo } from '../terminal/escape-sequences.ts';

/**
 * For netcat and curl, which can be killed at any moment: each write ends with the cursor at the foot of the
 * screen, so that it does not dance over the picture and the shell's prompt comes below it.
 */
export function parkedLink(connection: Connection): Link {
  const park = Buffer.from(moveTo(0, connection.terminal.size.rows - 1));
  return {
    get queuedBytes(): number {
      return connection.queuedBytes;
    },
    write: (...chunks) => connection.write(...chunks, park),
  };
}
