import { parse } from 'node:path';

/** What the words in a file's name, or a stream's tags, say of a track. */
export interface Label {
  readonly language: string | undefined;
  /** It is meant to show unasked. */
  readonly forced: boolean;
  /** It holds only signs and foreign speech. */
  readonly partial: boolean;
}

// What people write that is neither a standard code nor a language's name, in English or in itself.
const NICKNAMES = new Map(
  Object.entries({
    ...{ cz: 'cs', dk: 'da', gr: 'el', jp: 'ja', ua: 'uk', farsi: 'fa', chs: 'zh-Hans', cht: 'zh-Hant' },
    ...{ pob: 'pt-BR', brazilian: 'pt-BR', bokmal: 'nb', espanol: 'es', francais: 'fr', portugues: 'pt' },
  }),
);
// Some of these are also the codes of languages: `sdh` is Southern Kurdish.
const QUALIFIER =
  /^(?:\d{1,2}|forced|foreign|signs|songs|full|default|sdh|cc|simplified|traditional|latin|american?|european|canad(?:a|ian)|brasil|brazil|spain|españa|latinoamérica)$/i;
const LETTERS = [...'abcdefghijklmnopqrstuvwxyz'];

let english: Intl.DisplayNames | undefined;
let codesByName: Map<string | undefined, string> | undefined;

function nameOf(code: string): string | undefined {
  english ??= new Intl.DisplayNames('en', { type: 'language', fallback: 'none' });
  return english.of(code)?.toLowerCase();
}

function codeNamed(name: string): string | undefined {
  if (!codesByName) {
    const codes = LETTERS.flatMap((a) => LETTERS.map((b) => a + b)).filter(nameOf);
    const ownName = (code: string) => new Intl.DisplayNames([code, 'en'], { type: 'language' }).of(code)?.toLowerCase();
    codesByName = new Map([ownName, nameOf].flatMap((name) => codes.map((code) => [name(code), code] as const)));
  }
  return codesByName.get(name);
}

/** One spelling for each language: `en` for `eng`, `EN` and `English`; `pt-BR` for `pt_br`. Undefined for other words. */
export function languageOf(word: string | undefined): string | undefined {
  const lower = word?.normalize().toLowerCase().replace('_', '-') ?? '';
  const isCode = /^[a-z]{2,3}(?:-(?:[a-z]{2}|[a-z]{4}|\d{3}))?$/.test(lower);
  const code = NICKNAMES.get(lower) ?? (isCode ? lower : lower && codeNamed(lower));
  if (!code || code === 'und') return undefined;
  const [canonical = code] = Intl.getCanonicalLocales(code);
  return nameOf(canonical) === undefined ? undefined : canonical;
}

export function isForced(words: string): boolean {
  return /(?<![a-z]|\bno[nt]?[-_ ])forced(?![a-z])/i.test(words);
}

/** The words of a name. A language with its region, `pt_BR`, stays one. */
function wordsOf(text: string): string[] {
  const words = text.split(/[., ()[\]]+/).map((word) => word.replace(/^[-_\d]*[-_]/, ''));
  return words.flatMap((word) => (languageOf(word) ? word : word.split(/[-_]/))).filter(Boolean);
}

/** Reads words such as `.en.forced`, `2_English` or `-pt_BR`. */
export function parseLabel(text: string): Label {
  const languages = wordsOf(text).map((word) => (QUALIFIER.test(word) ? undefined : languageOf(word)));
  const forced = isForced(text);
  return { language: languages.find(Boolean), forced, partial: forced || /\bsigns\b/i.test(text) };
}

/** Whether the words name a language or a forced track, and say nothing else, such as a film's title. */
export function isLabel(text: string): boolean {
  const { language, forced } = parseLabel(text);
  return (language !== undefined || forced) && wordsOf(text).every((word) => QUALIFIER.test(word) || languageOf(word));
}

/** The label at the end of a file's name, where the film's name is not known. */
export function labelOfFile(path: string): Label {
  const { name } = parse(path);
  if (isLabel(name)) return parseLabel(name);
  // The last words of a title may be codes by chance, so the shortest ending that names a language is taken.
  const endings = [...name.matchAll(/[-._]/g)].map(({ index }) => name.slice(index)).filter(isLabel);
  const dotted = endings.findLast((ending) => ending.startsWith('.') && parseLabel(ending).language);
  return parseLabel(dotted ?? endings[0] ?? '');
}
