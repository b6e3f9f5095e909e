import type { Connection } from '../terminal/connection.ts';

/** How a viewer's keys arrive: as typed, a line at a time from netcat, or never: from curl, or with no terminal. */
export type Keyboard = 'keys' | 'lines' | 'none';

export function keyboardOf({ terminal, protocol }: Connection): Keyboard {
  if (terminal.interactive) return 'keys';
  return protocol === 'telnet' ? 'lines' : 'none';
}
