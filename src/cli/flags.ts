// A command's flags, described once for the parser, the help, the shells' completions and the man page.
import { nameOf, type Setting } from '../config/setting.ts';
import { SECTIONS } from '../config/settings.ts';
import type { CommandSpec, Switches } from './command-table.ts';

export interface Flag {
  /** Without its dashes. */
  readonly name: string;
  readonly heading: string;
  /** The table's own words, which are short enough for a menu. */
  readonly help: string;
  /** With the choices that `value` leaves out, and the default. */
  readonly description: string;
  readonly value?: FlagValue;
  /** It is accepted but not listed, since it only repeats the default. */
  readonly hidden?: boolean;
}

export interface FlagValue {
  readonly placeholder: string;
  readonly optional: boolean;
  readonly repeats: boolean;
  /** What a shell can offer for it. */
  readonly words: readonly string[];
  readonly isPath: boolean;
}

const SWITCH_HELP: Readonly<Record<keyof Switches, string>> = {
  booth: 'Open the booth console in this terminal',
  json: 'Print JSON',
};
const COMMON_HEADING = 'Common flags';
// A longer list of choices goes into the description, or it would push every description to the right.
const MAX_PLACEHOLDER_CHARS = 16;

function flagsFor(key: string, { type, help }: Setting, heading: string, fallback: string | undefined): Flag[] {
  const name = nameOf(key);
  if (type.placeholder === undefined) {
    const opposite = `Do not ${help.toLowerCase()}`;
    return [
      { name, heading, help, description: help, hidden: fallback === 'true' },
      { name: `no-${name}`, heading, help: opposite, description: opposite, hidden: fallback !== 'true' },
    ];
  }
  const choices = type.placeholder.split('|');
  const long = type.placeholder.length > MAX_PLACEHOLDER_CHARS;
  const description = `${help}${long ? `: ${choices.join(', ')}` : ''}${fallback ? ` (default: ${fallback})` : ''}`;
  const value: FlagValue = {
    placeholder: long ? 'WORD' : type.placeholder,
    optional: type.mayStandAlone === true,
    repeats: type.takesList === true,
    // In a placeholder, capitals stand for a value and the rest is typed as it is.
    words: choices.filter((choice) => /^[a-z\d-]+$/.test(choice)),
    isPath: choices.some((choice) => /^(FILE|DIR|SOURCE)$/.test(choice)),
  };
  return [{ name, heading, help, description, value }];
}

/** A flag for each switch, and for each setting but `sources`, which are the arguments. The common ones come first. */
export function flagsOf({ rows, switches = [], defaults = {}, common = [] }: CommandSpec): Flag[] {
  const first = common.length > 0 ? COMMON_HEADING : 'Options';
  const settings = Object.entries(SECTIONS).flatMap(([heading, section]) =>
    Object.entries(section)
      .filter(([key]) => key !== 'sources' && key in rows)
      .map(([key, setting]) => ({ key, setting, heading: common.includes(key) ? first : heading })),
  );
  const rank = (key: string): number => (common.includes(key) ? common.indexOf(key) : common.length);
  return [
    ...switches.map((name) => ({ name, heading: first, help: SWITCH_HELP[name], description: SWITCH_HELP[name] })),
    ...settings
      .sort((a, b) => rank(a.key) - rank(b.key))
      .flatMap(({ key, setting, heading }) => flagsFor(key, setting, heading, defaults[key] ?? setting.default)),
  ];
}

export function listedFlags(spec: CommandSpec): Flag[] {
  return flagsOf(spec).filter(({ hidden }) => !hidden);
}

export const SETTINGS_NOTE = `Every setting is also a key in the --config file (ssh-port) and a variable
(MATINEE_SSH_PORT). Flags beat variables, which beat the file.
A TIME is 90, 1:30, 0:01:30.5, 50% or 2250f.`;
