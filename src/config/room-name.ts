import { COLOR_MODES, GLYPH_SETS } from '../terminal/modes.ts';
import { SettingsError } from './error.ts';

export const MAIN_ROOM = 'main';

// A room's name is also an SSH user name, a step of a URL and a token of a NATS subject.
const NAME = /^[a-z\d][a-z\d_-]{0,31}$/;
const RESERVED: readonly string[] = ['booth', 'audio', ...COLOR_MODES, ...GLYPH_SETS];

/** In lower case. */
export function roomName(written: string, origin: string): string {
  const name = written.toLowerCase();
  if (!NAME.test(name)) {
    throw new SettingsError(`${origin}: a room's name is up to 32 letters, digits, - and _; its title can be anything`);
  }
  if (RESERVED.includes(name)) {
    throw new SettingsError(`${origin}: "${name}" already has a meaning in "ssh ${name}@host"; pick another name`);
  }
  return name;
}
