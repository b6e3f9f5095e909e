import { homedir } from 'node:os';
import { resolve } from 'node:path';
import { isUrl } from '../media/source-name.ts';

/** One sort of value. Flags, variables and the file all come down to texts, so they cannot differ in what they accept. */
export interface ValueType<T> {
  /** Stands for the value in help: `PORT`, `low|good|best`. A switch has none. */
  readonly placeholder?: string;
  /** The flag may also stand alone, and then means `true`. */
  readonly mayStandAlone?: true;
  readonly takesList?: true;
  /** Throws a `RangeError` that says what is expected. A relative path counts from `base`. */
  parse(texts: readonly string[], base: string): T;
}

export interface NumberRange {
  readonly min: number;
  readonly max: number;
}

export const HIGHEST_PORT = 65_535;
export const YES = /^(true|on|yes|1)$/i;
const NO = /^(false|off|no|0)$/i;
const NOTHING = /^(none|off|false|)$/i;

/** A type of one text, with a parser of its own. */
export function custom<T>(placeholder: string, parse: (text: string, base: string) => T): ValueType<T> {
  return { placeholder, parse: ([text = ''], base) => parse(text, base) };
}

export function expected(what: string, text: string): RangeError {
  return new RangeError(`expected ${what}, not "${text}"`);
}

/** Lets `none` or `off` take back what a weaker layer has set. */
export function optional<T>(inner: ValueType<T>): ValueType<T | undefined> {
  return {
    ...inner,
    parse: (texts, base) => (NOTHING.test(texts.join('').trim()) ? undefined : inner.parse(texts, base)),
  };
}

/** For values that may hold commas themselves, such as file names. */
export function several<T>(item: ValueType<T>): ValueType<readonly T[]> {
  return { ...item, takesList: true, parse: (texts, base) => texts.map((text) => item.parse([text], base)) };
}

export function commaList<T>(item: ValueType<T>): ValueType<readonly T[]> {
  const list = several(item);
  const split = (texts: readonly string[]): string[] =>
    texts.flatMap((text) => text.split(',').map((part) => part.trim())).filter((text) => !NOTHING.test(text));
  return { ...list, parse: (texts, base) => list.parse(split(texts), base) };
}

export function oneOf<const T extends string>(words: readonly T[]): ValueType<T> {
  return custom(words.join('|'), (text) => {
    // TOML's `true` and `false` stand for `on` and `off`.
    const wanted = [text.trim().toLowerCase(), text === 'true' && 'on', text === 'false' && 'off'];
    const word = words.find((candidate) => wanted.includes(candidate));
    if (word === undefined) throw expected(`one of ${words.join(', ')}`, text);
    return word;
  });
}

export function decimal(placeholder: string, { min, max }: NumberRange): ValueType<number> {
  return custom(placeholder, (text) => {
    const value = /^\s*(\d+\.?\d*|\.\d+)\s*$/.test(text) ? Number(text) : Number.NaN;
    if (!(value >= min && value <= max)) throw expected(`a number from ${min} to ${max}`, text);
    return value;
  });
}

export function whole(least: number, most: number = Number.MAX_SAFE_INTEGER, placeholder = 'N'): ValueType<number> {
  const range = most === Number.MAX_SAFE_INTEGER ? `of ${least} or more` : `from ${least} to ${most}`;
  return custom(placeholder, (text) => {
    const value = /^\s*\d+\s*$/.test(text) ? Number(text) : Number.NaN;
    if (!(value >= least && value <= most)) throw expected(`a whole number ${range}`, text);
    return value;
  });
}

/** Adds one word with a meaning of its own to a type: `N|forever`. */
export function orWord<T, const U>(inner: ValueType<T>, word: string, meaning: U): ValueType<T | U> {
  return custom(`${inner.placeholder}|${word}`, (text, base) => {
    if (text.trim().toLowerCase() === word) return meaning;
    try {
      return inner.parse([text], base);
    } catch (error) {
      throw new RangeError((error as Error).message.replace(', not "', ` or ${word}, not "`));
    }
  });
}

export function anyText(placeholder: string): ValueType<string> {
  return custom(placeholder, (text) => text);
}

export function path(placeholder: string): ValueType<string> {
  return custom(placeholder, (text, base) => {
    if (text === '' || text.includes('\0')) throw expected('a path', text);
    return resolve(base, text.replace(/^~(?=\/|$)/, homedir));
  });
}

export const toggle: ValueType<boolean> = {
  parse([text = '']) {
    if (!YES.test(text.trim()) && !NO.test(text.trim())) throw expected('true or false', text);
    return YES.test(text.trim());
  },
};

const portOrOff = orWord(whole(0, HIGHEST_PORT, 'PORT'), 'off', undefined);

/** Port 0 is any free one. TOML's `false` means `off`. */
export const port: ValueType<number | undefined> = custom('PORT|off', (text, base) =>
  portOrOff.parse([text === 'false' ? 'off' : text], base),
);

export const source: ValueType<string> = custom('SOURCE', (text, base) =>
  text === '-' || isUrl(text) ? text : path('SOURCE').parse([text], base),
);

const BITS_PER_BYTE = 8;
const PREFIXES = ['', 'k', 'm', 'g', 't'];
const SECONDS_PER_UNIT: Readonly<Record<string, number>> = { ms: 0.001, '': 1, s: 1, m: 60, min: 60, h: 3600 };

function scaled(digits: string, prefix: string, binary: string): number {
  return Number(digits) * (binary ? 1024 : 1000) ** PREFIXES.indexOf(prefix.toLowerCase());
}

/** Bytes a second. Links are sold in bits, so only a capital B means bytes. */
export const bandwidth: ValueType<number> = custom('RATE', (text) => {
  const [, digits = '', prefix = '', binary = '', unit = ''] =
    /^(\d+(?:\.\d+)?)\s*(?:([kmgt])(i?))?(b|bits?|bytes?)?(?:\/s|ps)?$/i.exec(text.trim()) ?? [];
  const inBytes = unit === 'B' || /^byte/i.test(unit);
  const rate = Math.round(scaled(digits, prefix, binary) / (inBytes ? 1 : BITS_PER_BYTE));
  if (!(rate >= 1000)) throw expected('a rate of 8kbit or more, such as 100Mbit or 12MB/s', text);
  return rate;
});

/** Bytes. A bare number is in megabytes. */
export function memory(leastMegabytes: number): ValueType<number> {
  return custom('SIZE', (text) => {
    const [, digits = 'NaN', prefix = 'm', binary = ''] =
      /^(\d+(?:\.\d+)?)\s*(?:([kmg])(i?)b?)?$/i.exec(text.trim()) ?? [];
    const bytes = Math.round(scaled(digits, prefix, binary));
    if (!(bytes >= leastMegabytes * 1e6)) throw expected(`a size of ${leastMegabytes}MB or more, such as 256MB`, text);
    return bytes;
  });
}

/** Seconds. */
export function duration({ min, max }: NumberRange): ValueType<number> {
  return custom('SECONDS', (text) => {
    const [, digits, unit = ''] = /^(\d+(?:\.\d+)?)\s*(ms|s|m|min|h)?$/.exec(text.trim().toLowerCase()) ?? [];
    const seconds = Number(digits) * (SECONDS_PER_UNIT[unit] ?? 0);
    if (!(seconds >= min && seconds <= max)) throw expected(`${min} to ${max} seconds, as in 10, 2.5s or 5m`, text);
    return seconds;
  });
}
