import { existsSync } from 'node:fs';
import { type Command, Option } from 'commander';
import { nameOf, type Rows, type Setting } from '../config/setting.ts';
import { SECTIONS } from '../config/settings.ts';
import { isUrl } from '../media/source-name.ts';

// A longer list of choices goes into the description, or it would push every description to the right.
const MAX_PLACEHOLDER_CHARS = 16;

function optionsFor(key: string, { kind, help }: Setting, fallback: string | undefined): Option[] {
  const flag = `--${nameOf(key)}`;
  if (kind.placeholder === undefined) {
    const [on, off] = [new Option(flag, help), new Option(`--no-${nameOf(key)}`, `Do not ${help.toLowerCase()}`)];
    return [on.hideHelp(fallback === 'true'), off.hideHelp(fallback !== 'true')];
  }
  const long = kind.placeholder.length > MAX_PLACEHOLDER_CHARS;
  const word = long ? 'WORD' : kind.placeholder;
  const description = `${help}${long ? `: ${kind.placeholder.replaceAll('|', ', ')}` : ''}`;
  const option = new Option(
    `${flag} ${kind.mayStandAlone ? `[${word}]` : `<${word}>`}`,
    fallback ? `${description} (default: ${fallback})` : description,
  );
  if (kind.takesList) option.argParser((text, earlier: unknown) => [earlier ?? [], text].flat());
  return [option];
}

/** Keeps a flag whose value is optional from taking a source for one, as in `--proxy-protocol film.mp4`. */
export function withLoneFlags(args: readonly string[], rows: Rows): string[] {
  const lone = Object.entries(rows).filter(([, { kind }]) => kind.mayStandAlone);
  return args.map((arg, index) => {
    const next = args[index + 1] ?? '';
    const isLone =
      lone.some(([key]) => arg === `--${nameOf(key)}`) && (next === '-' || isUrl(next) || existsSync(next));
    return isLone ? `${arg}=true` : arg;
  });
}

/** Gives a command a flag for each of these settings but `sources`, which are its arguments. */
export function addFlags(command: Command, rows: Rows, defaults: Readonly<Record<string, string>>): void {
  for (const [heading, section] of Object.entries(SECTIONS)) {
    for (const [key, setting] of Object.entries(section)) {
      if (key === 'sources' || !(key in rows)) continue;
      for (const option of optionsFor(key, setting, defaults[key] ?? setting.default)) {
        command.addOption(option.helpGroup(`${heading}:`));
      }
    }
  }
}
