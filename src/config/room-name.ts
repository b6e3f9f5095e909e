import { COLOR_MODES, GLYPH_SETS } from '../terminal/drawing-modes.ts';
import { ROOM_NAME } from '../terminal/user-name-options.ts';
import { SettingsError } from './error.ts';

const RESERVED: readonly string[] = ['booth', 'audio', ...COLOR_MODES, ...GLYPH_SETS];

/** In lower case. */
export function roomName(written: string, origin: string): string {
  const name = written.toLowerCase();
  if (!ROOM_NAME.test(name)) {
    throw new SettingsError(`${origin}: a room's name is up to 32 letters, digits, - and _; its title can be anything`);
  }
  if (RESERVED.includes(name)) {
    throw new SettingsError(`${origin}: "${name}" already has a meaning in "ssh ${name}@host"; pick another name`);
  }
  return name;
}
