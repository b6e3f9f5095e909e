/** A command that was put wrongly, as opposed to one that could not be carried out. */
export class UsageError extends Error {
  override readonly name = 'UsageError';
}

/** How a command is written. */
export interface Syntax {
  /** What follows the name, as the help shows it: `TIME`, or `[N]` when it may be left out. */
  readonly argument?: string;
  readonly flag?: '--json' | '--fast';
  /** An option that takes a value, and an example of one. */
  readonly option?: readonly [name: string, example: string];
  /** The argument is prose or a file name, so a word that starts with `--` is part of it. */
  readonly freeText?: boolean;
}

export interface CommandLine<Entry> {
  readonly command: Entry;
  readonly argument: string;
  readonly room: string | undefined;
  readonly flagged: boolean;
  readonly option: string | undefined;
}

interface Word {
  readonly text: string;
  /** As typed, with the spaces before it. */
  readonly raw: string;
  readonly quoted: boolean;
}

// A quote counts only around a whole word, so the apostrophes of `it's Ann's` need no escape.
const WORD = /\s*(?:"((?:\\.|[^"\\])*)"(?!\S)|'([^']*)'(?!\S)|((?:\\ |\S)+))/gsy;

function splitWords(line: string): Word[] {
  return Array.from(line.matchAll(WORD), ([raw, doubled, single, bare]) => ({
    text: doubled?.replace(/\\(["\\])/g, '$1') ?? single ?? (bare ?? '').replace(/\\([ '"()&])/g, '$1'),
    raw,
    quoted: bare === undefined,
  }));
}

/** Takes `--NAME VALUE` or `--NAME=VALUE` out of the words, unless it comes after `--`. */
function takeOption(words: Word[], name: string, needs: string): string | undefined {
  const at = words.findIndex(({ quoted, text }) => !quoted && (text === '--' || text.split('=')[0] === name));
  const option = words[at]?.text;
  if (option === undefined || option === '--') return undefined;
  const value = option === name ? words.splice(at, 2)[1]?.text : words.splice(at, 1)[0]?.text.slice(name.length + 1);
  if (!value) throw new UsageError(`${name} needs ${needs}`);
  return value;
}

// ssh joins its arguments with spaces after the shell has taken their quotes, so several words are one argument.
function joinWords(words: readonly Word[]): string {
  if (words.length === 1) return words[0]?.text ?? '';
  return words
    .map((word) => word.raw)
    .join('')
    .trimStart();
}

export function usageOf(name: string, { argument, flag, option }: Syntax): string {
  return [name, argument, flag && `[${flag}]`, option && `[${option.join(' ')}]`].filter(Boolean).join(' ');
}

/** Reads `COMMAND [ARGUMENT] [--FLAG] [--room NAME]`. Whatever follows `--` is the argument. */
export function parseCommandLine<Entry extends Syntax>(
  line: string,
  commands: ReadonlyMap<string, Entry>,
): CommandLine<Entry> {
  const rest = splitWords(line);
  const room = takeOption(rest, '--room', "a room's name");
  const name = rest.shift()?.text.toLowerCase() ?? '';
  const command = commands.get(name);
  if (!command) {
    const problem = name === '' ? 'no command given' : `unknown command "${name}"`;
    throw new UsageError(`${problem}; the commands are ${[...commands.keys()].join(', ')}`);
  }

  const usage = `usage: ${usageOf(name, command)} [--room NAME]`;
  const option = command.option && takeOption(rest, command.option[0], `a value; ${usage}`);
  const words: Word[] = [];
  let flagged = false;
  let literal = false;
  for (const word of rest) {
    const isOption = !literal && !word.quoted && word.text.startsWith('--');
    if (isOption && word.text === '--' && words.length === 0) literal = true;
    else if (isOption && word.text === command.flag) flagged = true;
    else if (isOption && !command.freeText) throw new UsageError(`${name} has no option ${word.text}; ${usage}`);
    else words.push(word);
  }

  const argument = joinWords(words);
  if (!command.argument && words.length > 0) throw new UsageError(`${name} takes no argument; ${usage}`);
  if (command.argument && !command.argument.startsWith('[') && argument.trim() === '') {
    throw new UsageError(`${name} needs an argument; ${usage}`);
  }
  return { command, argument, room, flagged, option };
}
