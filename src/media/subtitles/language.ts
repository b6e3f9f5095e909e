const LETTERS = [...'abcdefghijklmnopqrstuvwxyz'];

let english: Intl.DisplayNames | undefined;
let codesByName: Map<string | undefined, string> | undefined;

function nameOf(code: string): string | undefined {
  english ??= new Intl.DisplayNames('en', { type: 'language', fallback: 'none' });
  return english.of(code)?.toLowerCase();
}

function codeNamed(name: string): string | undefined {
  codesByName ??= new Map(LETTERS.flatMap((a) => LETTERS.map((b) => [nameOf(a + b), a + b] as const)));
  return codesByName.get(name);
}

/** One spelling for each language: `en` for `eng`, `EN` and `English`; `pt-BR` for `pt_br`. Undefined for other words. */
export function languageOf(word: string | undefined): string | undefined {
  const lower = word?.toLowerCase().replace('_', '-') ?? '';
  const code = /^[a-z]{2,3}(?:-(?:[a-z]{2}|[a-z]{4}|\d{3}))?$/.test(lower) ? lower : lower && codeNamed(lower);
  if (!code || code === 'und') return undefined;
  const [canonical = code] = Intl.getCanonicalLocales(code);
  return nameOf(canonical) === undefined ? undefined : canonical;
}
