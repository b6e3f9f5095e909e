import { homedir } from 'node:os';
import { resolve } from 'node:path';
import { isUrl } from '../media/source-name.ts';

/** One sort of value. Flags, variables and the file all come down to texts, so they cannot differ in what they accept. */
export interface Kind<T> {
  /** Stands for the value in help: `PORT`, `low|good|best`. A switch has none. */
  readonly placeholder?: string;
  /** The flag may also stand alone, and then means `true`. */
  readonly mayStandAlone?: true;
  readonly takesList?: true;
  /** Throws a `RangeError` that says what is expected. A relative path counts from `base`. */
  parse(texts: readonly string[], base: string): T;
}

export interface Range {
  readonly min: number;
  readonly max: number;
}

export const HIGHEST_PORT = 65_535;
export const YES = /^(true|on|yes|1)$/i;
const NO = /^(false|off|no|0)$/i;
const NOTHING = /^(none|off|false|)$/i;

export function kind<T>(placeholder: string, parse: (text: string, base: string) => T): Kind<T> {
  return { placeholder, parse: ([text = ''], base) => parse(text, base) };
}

export function expected(what: string, text: string): RangeError {
  return new RangeError(`expected ${what}, not "${text}"`);
}

/** Lets `none` or `off` take back what a weaker layer has set. */
export function optional<T>(inner: Kind<T>): Kind<T | undefined> {
  return {
    ...inner,
    parse: (texts, base) => (NOTHING.test(texts.join('').trim()) ? undefined : inner.parse(texts, base)),
  };
}

/** For values that may hold commas themselves, such as file names. */
export function several<T>(item: Kind<T>): Kind<readonly T[]> {
  return { ...item, takesList: true, parse: (texts, base) => texts.map((text) => item.parse([text], base)) };
}

export function commaList<T>(item: Kind<T>): Kind<readonly T[]> {
  const list = several(item);
  const split = (texts: readonly string[]): string[] =>
    texts.flatMap((text) => text.split(',').map((part) => part.trim())).filter((text) => !NOTHING.test(text));
  return { ...list, parse: (texts, base) => list.parse(split(texts), base) };
}

export function oneOf<const T extends string>(words: readonly T[]): Kind<T> {
  return kind(words.join('|'), (text) => {
    const word = words.find((candidate) => candidate === text.trim().toLowerCase());
    if (word === undefined) throw expected(`one of ${words.join(', ')}`, text);
    return word;
  });
}

export function decimal(placeholder: string, { min, max }: Range): Kind<number> {
  return kind(placeholder, (text) => {
    const value = /^\s*(\d+\.?\d*|\.\d+)\s*$/.test(text) ? Number(text) : Number.NaN;
    if (!(value >= min && value <= max)) throw expected(`a number from ${min} to ${max}`, text);
    return value;
  });
}

export function whole(least: number, most: number = Number.MAX_SAFE_INTEGER, placeholder = 'N'): Kind<number> {
  const range = most === Number.MAX_SAFE_INTEGER ? `of ${least} or more` : `from ${least} to ${most}`;
  return kind(placeholder, (text) => {
    const value = /^\s*\d+\s*$/.test(text) ? Number(text) : Number.NaN;
    if (!(value >= least && value <= most)) throw expected(`a whole number ${range}`, text);
    return value;
  });
}

/** Adds one word with a meaning of its own to a kind: `N|forever`. */
export function orWord<T, const U>(inner: Kind<T>, word: string, meaning: U): Kind<T | U> {
  return kind(`${inner.placeholder}|${word}`, (text, base) => {
    if (text.trim().toLowerCase() === word) return meaning;
    try {
      return inner.parse([text], base);
    } catch (error) {
      throw new RangeError((error as Error).message.replace(', not "', ` or ${word}, not "`));
    }
  });
}

export function words(placeholder: string): Kind<string> {
  return kind(placeholder, (text) => text);
}

export function path(placeholder: string): Kind<string> {
  return kind(placeholder, (text, base) => {
    if (text === '' || text.includes('\0')) throw expected('a path', text);
    return resolve(base, text.replace(/^~(?=\/|$)/, homedir));
  });
}

export const toggle: Kind<boolean> = {
  parse([text = '']) {
    if (!YES.test(text.trim()) && !NO.test(text.trim())) throw expected('true or false', text);
    return YES.test(text.trim());
  },
};

const portOrOff = orWord(whole(0, HIGHEST_PORT, 'PORT'), 'off', undefined);

/** Port 0 is any free one. TOML's `false` means `off`. */
export const port: Kind<number | undefined> = kind('PORT|off', (text, base) =>
  portOrOff.parse([text === 'false' ? 'off' : text], base),
);

export const source: Kind<string> = kind('SOURCE', (text, base) =>
  text === '-' || isUrl(text) ? text : path('SOURCE').parse([text], base),
);
