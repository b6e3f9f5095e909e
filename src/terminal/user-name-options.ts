import { COLOR_MODES, type ColorMode, GLYPH_WORDS, type GlyphWord, type LookChoice } from './drawing-modes.ts';

/** What a user name such as `late+truecolor` asks for. */
export interface UserWords {
  /** Spelt as in the list of rooms. */
  readonly room: string | undefined;
  readonly look: LookChoice;
  /** The words that name nothing: most often the viewer's login name. */
  readonly unknown: readonly string[];
}

/** The room of a server whose settings name none. */
export const MAIN_ROOM = 'main';

/** A room's name is also an SSH user name, a step of a URL and a token of a NATS subject. */
export const ROOM_NAME = /^[a-z\d][a-z\d_-]{0,31}$/;

const MAX_WORDS = 16;

/**
 * Letter case is ignored, and of two words of a kind the later one counts. A room's name beats a word for glyphs,
 * which can then still be given as `glyphs=blocks`.
 */
export function parseUser(user: string, rooms: readonly string[]): UserWords {
  let room: string | undefined;
  const look: { colors?: ColorMode; glyphs?: GlyphWord } = {};
  const unknown: string[] = [];
  for (const word of user.split('+', MAX_WORDS)) {
    const lower = word.toLowerCase();
    const name = rooms.find((each) => each.toLowerCase() === lower);
    const colors = COLOR_MODES.find((each) => each === lower);
    const glyphs = GLYPH_WORDS.find((each) => lower === each || lower === `glyphs=${each}`);
    if (name !== undefined) room = name;
    else if (colors) look.colors = colors;
    else if (glyphs) look.glyphs = glyphs;
    else if (word) unknown.push(word);
  }
  return { room, look, unknown };
}
