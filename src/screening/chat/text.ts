// What a line or a name may hold, and when two names look the same.
import unhomoglyph from 'unhomoglyph';
import { safeText, steadyText, textWidth } from '../../terminal/safe-text.ts';

export const MAX_LINE_COLS = 200;
export const MAX_NAME_COLS = 16;

// Persian and the scripts of India need the two joiners, so those stay, and are limited as marks are.
const INVISIBLE = /(?![\u200c\u200d])[\p{Cf}\p{Co}\p{Default_Ignorable_Code_Point}\p{Noncharacter_Code_Point}]/gu;
const BLANKS = /[\s\u2800]+/g;
const MARKS_ON_NOTHING = /(?<=^| )[\p{M}\p{Cf}]+/gu;
// A syllable of Hindi or Tibetan can have three marks. Of the accents that go on any letter, none needs more than two.
// Terminals stack Hangul's loose vowels and finals as they do marks.
const TOWER = /([\p{M}\p{Cf}\u1160-\u11ff]{3})[\p{M}\p{Cf}\u1160-\u11ff]+/gu;
const TOWER_OF_ACCENTS = /(\p{sc=Inherited}{2})\p{sc=Inherited}+/gu;

const NAME = /^(?=.*[\p{L}\p{N}])[\p{L}\p{N}\p{M}\p{Cf} ._'’-]+$/u;
// Unicode's table does not take these for the letters from a to z.
const SMALL_CAPITALS = 'ᴀʙᴄᴅᴇꜰɢʜɪᴊᴋʟᴍɴᴏᴘꞯʀꜱᴛᴜᴠᴡxʏᴢ';
const SMALL_CAPITAL = new RegExp(`[${SMALL_CAPITALS}]`, 'g');
const OFFICIAL_NAMES = ['admin', 'host', 'matinee', 'moderator', 'operator', 'server', 'system'];

/** A viewer's words as one line, with nothing in it that is unseen or that reaches outside its own cells. */
export function cleanText(typed: string): string {
  return steadyText(safeText(typed).replace(INVISIBLE, ''))
    .replace(BLANKS, ' ')
    .replace(MARKS_ON_NOTHING, '')
    .replace(TOWER, '$1')
    .replace(TOWER_OF_ACCENTS, '$1')
    .replace(BLANKS, ' ')
    .trim();
}

/** The skeleton of Unicode's TS 39, made blind to case, accents and punctuation too. */
function skeleton(name: string): string {
  return unhomoglyph(unhomoglyph(name.normalize('NFKD')).toLowerCase())
    .replace(SMALL_CAPITAL, (letter) => unhomoglyph(String.fromCharCode(97 + SMALL_CAPITALS.indexOf(letter))))
    .normalize('NFD')
    .replace(/[^\p{L}\p{N}\p{M}]/gu, '')
    .replace(/(?<=[a-z\d])[\p{M}\p{Lm}]+|\p{sc=Inherited}/gu, '')
    .replaceAll('i', 'l');
}

/** Names that share one of these look alike. There are two because case changes the likeness: ν is v, but Ν is N. */
export function likenesses(name: string): string[] {
  return [skeleton(name), skeleton(name.toUpperCase())];
}

/** Why nobody may have this clean name, if that is so. */
export function nameProblem(name: string): string | undefined {
  // Some letters look like the colon that ends a name, so what came before one would pass for another viewer's.
  const hasColon = unhomoglyph(name.replace(/\p{M}/gu, '')).includes(':');
  if (!NAME.test(name) || hasColon) return "A name is letters and digits, with spaces or . _ ' - if you like.";
  if (textWidth(name) > MAX_NAME_COLS) return `A name is at most ${MAX_NAME_COLS} letters long.`;
  const isOfficial = (look: string): boolean =>
    look.includes('booth') || OFFICIAL_NAMES.some((official) => skeleton(official) === look);
  const looks = [name, ...name.split(/[ ._-]/)].flatMap(likenesses);
  return looks.some(isOfficial) ? 'That name is kept for the booth. Choose another.' : undefined;
}
