import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { Command, CommanderError, Option } from 'commander';
import { type Environment, flagLayer, layerOf, strayVariables, variableLayer } from '../config/layers.ts';
import { nameOf, type Rows, type Setting, SettingsError } from '../config/setting.ts';
import { ALL_ROWS, SECTIONS } from '../config/settings.ts';
import { isUrl } from '../media/source-name.ts';
import { COMMANDS, type CommandSpec, SWITCHES } from './command-table.ts';
import { complain, EXIT, errorReport, printJson } from './output.ts';

const { version, description }: Record<'version' | 'description', string> = createRequire(import.meta.url)(
  '../../package.json',
);

const EXAMPLES = `
Examples:
  matinee serve film.mp4             then watch with: ssh -p 2222 localhost
  matinee serve --config matinee.toml
  matinee play film.mp4
  matinee frame film.mp4 --at 1:30 --size 120x40

"matinee COMMAND --help" lists a command's flags.`;

const FOOTNOTE = `
Every setting is also a key in the --config file (ssh-port) and a variable
(MATINEE_SSH_PORT). Flags beat variables, which beat the file.
A TIME is 90, 1:30, 0:01:30.5, 50% or 2250f.`;

async function execute(spec: CommandSpec, command: Command, env: Environment): Promise<number> {
  const { booth, json, ...flags } = command.opts();
  const sources = command.args.length > 0 ? command.args : undefined;
  for (const warning of strayVariables(ALL_ROWS, env)) complain(warning);
  const given = { ...variableLayer(spec.rows, env), ...flagLayer(ALL_ROWS, { ...flags, sources }) };
  return spec.run({ given, defaults: layerOf(ALL_ROWS, spec.defaults ?? {}, () => 'default') }, { booth, json });
}

function usageError({ code, message }: CommanderError, command: string | undefined): SettingsError {
  const cause = message.replace(/^error: /, '').replace(/\n\(Did you mean (.*)\?\)/, '; did you mean $1?');
  if (code === 'commander.unknownCommand' && command && existsSync(command)) {
    return new SettingsError(`${command} is a source; put serve before it to host it, or play to watch it here`);
  }
  if (cause.endsWith('?')) return new SettingsError(cause);
  if (command && Object.hasOwn(COMMANDS, command))
    return new SettingsError(`${cause.replace(/\.$/, '')}; see matinee ${command} --help`);
  return new SettingsError(`${cause}; the commands are ${Object.keys(COMMANDS).join(', ')}`);
}

/** Resolves to the exit status, or rejects with the line to show. */
export async function runProgram(args: readonly string[], env: Environment): Promise<number> {
  let status: number = EXIT.fine;
  const program = new Command('matinee')
    .description(description)
    .version(version, '-V, --version', 'Print the version')
    .helpOption('-h, --help', 'Print this help')
    .helpCommand('help [COMMAND]', "Print a command's help")
    .addHelpText('after', EXAMPLES)
    .configureHelp({ subcommandTerm: (command) => `${command.name()} ${command.usage().replace(/\[options\] ?/, '')}` })
    .configureOutput({ outputError: () => {} })
    .exitOverride();

  for (const [name, spec] of Object.entries(COMMANDS)) {
    const command = program.command(name).description(spec.summary).addHelpText('after', FOOTNOTE);
    if (spec.argument) command.argument(spec.argument);
    for (const flag of spec.switches ?? []) command.option(`--${flag}`, SWITCHES[flag]);
    addFlags(command, spec.rows, spec.defaults ?? {});
    command.action(async () => {
      status = await execute(spec, command, env).catch((error) => {
        if (command.opts().json) printJson({ error: errorReport(error) });
        throw error;
      });
    });
  }

  try {
    await program.parseAsync(withLoneFlags(args, ALL_ROWS), { from: 'user' });
    return status;
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    if (error.exitCode === 0) return EXIT.fine;
    // With no command at all, commander has printed the help.
    if (error.code === 'commander.help') return EXIT.usage;
    throw usageError(error, args[0]);
  }
}

// A longer list of choices goes into the description, or it would push every description to the right.
const MAX_PLACEHOLDER_CHARS = 16;

function optionsFor(key: string, { type, help }: Setting, fallback: string | undefined): Option[] {
  const flag = `--${nameOf(key)}`;
  if (type.placeholder === undefined) {
    const [on, off] = [new Option(flag, help), new Option(`--no-${nameOf(key)}`, `Do not ${help.toLowerCase()}`)];
    return [on.hideHelp(fallback === 'true'), off.hideHelp(fallback !== 'true')];
  }
  const long = type.placeholder.length > MAX_PLACEHOLDER_CHARS;
  const word = long ? 'WORD' : type.placeholder;
  const description = `${help}${long ? `: ${type.placeholder.replaceAll('|', ', ')}` : ''}`;
  const option = new Option(
    `${flag} ${type.mayStandAlone ? `[${word}]` : `<${word}>`}`,
    fallback ? `${description} (default: ${fallback})` : description,
  );
  if (type.takesList) option.argParser((text, earlier: unknown) => [earlier ?? [], text].flat());
  return [option];
}

/** Keeps a flag whose value is optional from taking a source for one, as in `--proxy-protocol film.mp4`. */
export function withLoneFlags(args: readonly string[], rows: Rows): string[] {
  const lone = Object.entries(rows).filter(([, { type }]) => type.mayStandAlone);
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
