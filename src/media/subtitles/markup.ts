import { safeText } from '../../terminal/safe-text.ts';

const ENTITIES = new Map(
  Object.entries({ amp: '&', lt: '<', gt: '>', quot: '"', apos: "'", nbsp: '\u00a0', lrm: '\u200e', rlm: '\u200f' }),
);
// Only the tags that subtitles use, so that `<sighs>` and `a < b` stay.
const TAG = /<\/?(?:[bius]|c|v|p|em|strong|font|span|lang|ruby)(?:[\s.][^<>]{0,200})?>|<[\d:.]{5,15}>/gi;
const TERMINAL_CODE = /\x1b\[[\d;?]{0,40}[@-~]/g;
const RUBY_TEXT = /<rt>[^<]{0,200}(?:<\/rt>)?/gi;
const BRACED_STYLE = /\{(?:\\|[yYcCfFsSPoH]:)[^{}]{0,500}\}/g;

function decodeEntity(whole: string, name: string): string {
  const code = name.startsWith('#') ? Number(name.replace(/^#/, '0')) : undefined;
  if (code === undefined) return ENTITIES.get(name.toLowerCase()) ?? whole;
  return code <= 0x10ffff ? String.fromCodePoint(code) : whole;
}

/** Lines that a terminal can only show, none of them empty. */
function tidy(text: string): string {
  const lines = text.split('\n').map((line) => safeText(line.replace(TERMINAL_CODE, '')).replace(/ {2,}/g, ' ').trim());
  return lines.filter(Boolean).join('\n').normalize();
}

/** The words of a SubRip or WebVTT cue. */
export function fromHtml(text: string): string {
  const bare = text
    .replace(/<[bB][rR] ?\/?>|\\N/g, '\n')
    .replaceAll('\\h', ' ')
    .replace(RUBY_TEXT, '')
    .replace(TAG, '')
    .replace(BRACED_STYLE, '');
  return tidy(bare.replace(/&(#\d{1,7}|#x[\da-f]{1,6}|[a-z]{2,4});/gi, decodeEntity));
}

/** The words of a MicroDVD cue, where `|` parts the lines and a `/` before one makes it italic. */
export function fromMicroDvd(text: string): string {
  return fromHtml(text.replaceAll('|', '\n').replace(/^\//gm, ''));
}

/** The words of an ASS event. After `{\p1}` and until `{\p0}` it holds a drawing's outline instead. */
export function fromAss(text: string): string {
  let drawing = false;
  const parts = text.split(/(\{[^{}]*\})/).map((part, index) => {
    if (index % 2 === 0) return drawing ? '' : part;
    const scale = /\\p(\d)/.exec(part)?.[1];
    if (scale !== undefined) drawing = scale !== '0';
    return '';
  });
  const words = parts.join('').replaceAll('\\N', '\n');
  return tidy(words.replace(/\\[nh]/g, ' '));
}
