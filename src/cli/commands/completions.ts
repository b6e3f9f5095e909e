// `matinee completions SHELL`, which prints a script that teaches the shell the commands, flags and their words.
import { SettingsError } from '../../config/setting.ts';
import { quoted } from '../../terminal/safe-text.ts';
import type { CommandSpec, CommandTable } from '../command-table.ts';
import { type Flag, listedFlags } from '../flags.ts';
import { EXIT, print } from '../output.ts';

type Commands = readonly (readonly [name: string, spec: CommandSpec])[];

const shellQuote = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;
const fishQuote = (text: string): string => `'${text.replace(/['\\]/g, '\\$&')}'`;
const takesPaths = ({ argument }: CommandSpec): boolean => argument?.includes('SOURCE') === true;

/** Bash offers file names whenever the function offers nothing. */
function bash(commands: Commands): string[] {
  const cases = commands.flatMap(([name, spec]) => {
    const flags = listedFlags(spec);
    const values = flags.flatMap(({ name: flag, value }) =>
      value && !value.optional ? [`    '${name} --${flag} '*) words='${value.words.join(' ')}' ;;`] : [],
    );
    const names = [...flags.map((flag) => `--${flag.name}`), '--help'];
    const words = spec.choices ? [`    '${name} '*) words='${spec.choices.join(' ')}' ;;`] : [];
    return [...values, `    '${name} '*' -'*) words='${names.join(' ')}' ;;`, ...words];
  });
  return [
    '_matinee() {',
    '  local words=',
    `  case "\${COMP_WORDS[1]} $3 $2" in`,
    ...cases,
    '  esac',
    `  if ((COMP_CWORD == 1)); then words='${commands.map(([name]) => name).join(' ')} --help --version'; fi`,
    '  COMPREPLY=($(compgen -W "$words" -- "$2"))',
    '}',
    'complete -o default -F _matinee matinee',
  ];
}

function zshArgument({ name, help, value }: Flag): string {
  const flag = `${value?.repeats ? '*' : ''}--${name}${value ? '=' : ''}[${help.replace(/[[\]\\]/g, '\\$&')}]`;
  if (!value) return shellQuote(flag);
  const offer = value.isPath ? '_files' : value.words.length > 0 ? `(${value.words.join(' ')})` : ' ';
  return shellQuote(`${flag}${value.optional ? '::' : ':'}${value.placeholder.replaceAll(':', '\\:')}:${offer}`);
}

function zsh(commands: Commands): string[] {
  const summaries = commands.map(([name, { summary }]) => shellQuote(`${name}:${summary}`));
  const cases = commands.map(([name, spec]) => {
    const rest = takesPaths(spec) ? ["'*:source:_files'"] : spec.choices ? [`':word:(${spec.choices.join(' ')})'`] : [];
    return `    ${name}) _arguments ${['--help', ...listedFlags(spec).map(zshArgument), ...rest].join(' \\\n      ')} ;;`;
  });
  return [
    '#compdef matinee',
    '_matinee() {',
    `  local -a summaries=(${summaries.join(' ')})`,
    '  if ((CURRENT == 2)); then _describe command summaries; return; fi',
    '  shift words; ((CURRENT--))',
    '  case $words[1] in',
    ...cases,
    '  esac',
    '}',
    '# The file works both in a folder of $fpath and through `source`.',
    'if [[ $funcstack[1] == _matinee ]]; then _matinee; else compdef _matinee matinee; fi',
  ];
}

function fish(commands: Commands): string[] {
  return commands.flatMap(([name, spec]) => {
    const within = `complete -c matinee -n '__fish_seen_subcommand_from ${name}'`;
    const flagLine = ({ name: flag, help, value }: Flag): string => {
      const takes = value && !value.optional ? ` ${value.isPath ? '-r -F' : '-x'} -a '${value.words.join(' ')}'` : '';
      return `${within} -l ${flag}${takes} -d ${fishQuote(help)}`;
    };
    return [
      `complete -c matinee -n __fish_use_subcommand -f -a ${name} -d ${fishQuote(spec.summary)}`,
      ...(takesPaths(spec) ? [] : [`${within} -f -a '${spec.choices?.join(' ') ?? ''}'`]),
      ...listedFlags(spec).map(flagLine),
    ];
  });
}

const SCRIPTS = new Map(Object.entries({ bash, zsh, fish }));

export function completions(commands: CommandTable, shell: string): number {
  const script = SCRIPTS.get(shell.toLowerCase());
  if (!script)
    throw new SettingsError(`unknown shell ${quoted(shell)}; the shells are ${[...SCRIPTS.keys()].join(', ')}`);
  print(script(Object.entries(commands)));
  return EXIT.fine;
}
