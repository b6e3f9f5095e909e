import type { Layer } from './raw-settings.ts';
import { entryFor } from './resolve.ts';
import { nameOf, type Rows, type Setting } from './setting.ts';

/** A value as the file would hold it; null when the setting is unset. */
export type PrintableValue = string | number | boolean | readonly string[] | null;

export interface PrintableSetting {
  /** As in the file. */
  readonly name: string;
  readonly value: PrintableValue;
  /** Where it was set, or `default`. */
  readonly origin: string;
}

const HIDDEN = '***';
const URL_CREDENTIALS = /(?<=^[a-z][a-z\d+.-]*:\/\/)[^/?#]*(?=@)/i;

const withoutCredentials = (text: string): string => text.replace(URL_CREDENTIALS, HIDDEN);

/** Paths come out absolute. What was written with a unit or as a word, such as `64MiB` or `off`, stays so. */
function written({ type, secret }: Setting, texts: readonly string[], base: string): PrintableValue {
  const value = type.parse(texts, base);
  const [text] = texts;
  if (type.takesList)
    return (value as unknown[]).map((each, index) =>
      withoutCredentials(typeof each === 'string' ? each : `${texts[index]}`),
    );
  if (text === undefined) return null;
  if (secret) return HIDDEN;
  if (typeof value === 'string') return withoutCredentials(value);
  if (typeof value === 'boolean' || (typeof value === 'number' && value === Number(text))) return value;
  return text;
}

/** The settings in force, fit to print: passwords are hidden. The layer must have been validated. */
export function printableSettings(rows: Rows, layer: Layer): PrintableSetting[] {
  return Object.entries(rows).map(([key, setting]) => {
    const { texts, base, origin } = entryFor(key, setting, layer);
    return { name: nameOf(key), value: written(setting, texts, base), origin };
  });
}
