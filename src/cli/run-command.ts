import { existsSync } from 'node:fs';
import { Command, CommanderError, Option } from 'commander';
import { type Environment, flagLayer, layerOf, strayVariables, variableLayer } from '../config/raw-settings.ts';
import { nameOf, type Rows, SettingsError } from '../config/setting.ts';
import { ALL_ROWS } from '../config/settings.ts';
import { isUrl } from '../media/source-name.ts';
import { COMMANDS, type CommandSpec } from './command-table.ts';
import { type Flag, flagsOf, SETTINGS_NOTE } from './flags.ts';
import { complain, EXIT, errorReport, printJson } from './output.ts';
import { PACKAGE } from './package-info.ts';

const EXAMPLES = `
Examples:
  matinee serve film.mp4             then watch with: ssh -p 2222 localhost
  matinee serve --config matinee.toml
  matinee play film.mp4
  matinee frame film.mp4 --at 1:30 --size 120x40

"matinee COMMAND --help" lists a command's flags.`;

function examplesOf(name: string, { examples = {} }: CommandSpec): string {
  const lines = Object.entries(examples).map(
    ([purpose, args]) => `  # ${purpose}
  matinee ${name} ${args}
`,
  );
  return lines.length > 0
    ? `Examples:
${lines.join('')}`
    : '';
}

function optionFor({ name, heading, description, value, hidden = false }: Flag): Option {
  const word = value ? ` ${value.optional ? `[${value.placeholder}]` : `<${value.placeholder}>`}` : '';
  const option = new Option(`--${name}${word}`, description).helpGroup(`${heading}:`).hideHelp(hidden);
  return value?.repeats ? option.argParser((text, earlier: unknown) => [earlier ?? [], text].flat()) : option;
}

async function execute(spec: CommandSpec, command: Command, env: Environment): Promise<number> {
  const { booth, json, ...flags } = command.opts();
  const sources = command.args.length > 0 && !spec.choices ? command.args : undefined;
  for (const warning of strayVariables(ALL_ROWS, env)) complain(warning);
  const given = { ...variableLayer(spec.rows, env), ...flagLayer(ALL_ROWS, { ...flags, sources }) };
  const defaults = layerOf(ALL_ROWS, spec.defaults ?? {}, () => 'default');
  return spec.run({ given, defaults }, { booth, json }, command.args);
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
    .description(PACKAGE.description)
    .version(PACKAGE.version, '-V, --version', 'Print the version')
    .helpOption('-h, --help', 'Print this help')
    .helpCommand('help [COMMAND]', "Print a command's help")
    .addHelpText('after', EXAMPLES)
    .configureHelp({ subcommandTerm: (command) => `${command.name()} ${command.usage().replace(/\[options\] ?/, '')}` })
    .configureOutput({ outputError: () => {} })
    .exitOverride();

  for (const [name, spec] of Object.entries(COMMANDS)) {
    const command = program.command(name).description(spec.summary).addHelpText('before', examplesOf(name, spec));
    if (Object.keys(spec.rows).length > 0) command.addHelpText('after', `\n${SETTINGS_NOTE}`);
    if (spec.argument) command.argument(spec.argument);
    for (const flag of flagsOf(spec)) command.addOption(optionFor(flag));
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

/** Keeps a flag whose value is optional from taking a source for one, as in `--proxy-protocol film.mp4`. */
function withLoneFlags(args: readonly string[], rows: Rows): string[] {
  const lone = Object.entries(rows).filter(([, { type }]) => type.mayStandAlone);
  return args.map((arg, index) => {
    const next = args[index + 1] ?? '';
    const isLone =
      lone.some(([key]) => arg === `--${nameOf(key)}`) && (next === '-' || isUrl(next) || existsSync(next));
    return isLone ? `${arg}=true` : arg;
  });
}
