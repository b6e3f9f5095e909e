import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { SettingsError } from '../config/error.ts';
import { type Environment, flagLayer, layerOf, strayVariables, variableLayer } from '../config/layer.ts';
import { ALL_ROWS } from '../config/settings.ts';
import { COMMANDS, type CommandSpec, SWITCHES } from './command-table.ts';
import { complain, EXIT } from './failure.ts';
import { addFlags, withLoneFlags } from './flags.ts';
import { errorReport, printJson } from './output.ts';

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
