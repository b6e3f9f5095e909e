// `matinee man`, which prints the man page in roff.
import type { CommandSpec, CommandTable } from '../command-table.ts';
import { type Flag, listedFlags, SETTINGS_NOTE } from '../flags.ts';
import { EXIT, print } from '../output.ts';
import { PACKAGE } from '../package-info.ts';

// A hyphen must be a minus for a flag to be found and copied, and a line that starts with a dot would be a request.
const roff = (text: string): string =>
  text.replaceAll('\\', '\\e').replaceAll('-', '\\-').replaceAll("'", '\\(aq').replace(/^\./gm, '\\&.');
const entry = (term: string, text: string): string[] => ['.TP', term, roff(text)];
const bold = (text: string): string => `\\fB${roff(text)}\\fR`;

function flagEntry({ name, value, description }: Flag): string[] {
  const word = value ? ` \\fI${roff(value.optional ? `[${value.placeholder}]` : value.placeholder)}\\fR` : '';
  return entry(bold(`--${name}`) + word, `${description}.`);
}

/** Each flag is described under the first command that has it, and only named under the later ones. */
function commandSections(commands: readonly (readonly [string, CommandSpec])[]): string[] {
  const described = new Set<string>();
  const identity = ({ name, description }: Flag): string => `${name} ${description}`;
  return commands.flatMap(([name, spec]) => {
    const flags = listedFlags(spec);
    const known = flags.filter((flag) => described.has(identity(flag)));
    const fresh = flags.filter((flag) => !known.includes(flag));
    for (const flag of fresh) described.add(identity(flag));
    return [
      `.SS ${roff(`matinee ${name} ${spec.argument ?? ''}`.trim())}`,
      roff(`${spec.summary}.`),
      ...fresh.flatMap(flagEntry),
      ...(known.length > 0 ? ['.PP', `As above: ${known.map((flag) => bold(`--${flag.name}`)).join(', ')}.`] : []),
    ];
  });
}

export function manPage(table: CommandTable): number {
  const commands = Object.entries(table);
  const examples = commands.flatMap(([name, { examples = {} }]) =>
    Object.entries(examples).flatMap(([purpose, args]) => entry(bold(`matinee ${name} ${args}`), `${purpose}.`)),
  );
  print([
    `.TH MATINEE 1 "" "Matinee ${PACKAGE.version}" "User Commands"`,
    ...['.nh', '.ad l'],
    ...['.SH NAME', roff(`matinee - ${PACKAGE.description}`)],
    ...['.SH SYNOPSIS', `${bold('matinee')} \\fICOMMAND\\fR [\\fIFLAG\\fR...] [\\fISOURCE\\fR...]`],
    ...[
      '.SH DESCRIPTION',
      roff(`A SOURCE is a file, folder, playlist, URL or - for standard input.\n${SETTINGS_NOTE}`),
    ],
    ...['.SH EXAMPLES', ...examples],
    ...['.SH COMMANDS', ...commandSections(commands)],
    '.SH EXIT STATUS',
    ...entry(`${EXIT.fine}`, 'Fine, including a stop by SIGTERM or Ctrl-C.'),
    ...entry(`${EXIT.failed}`, 'Failed, as with an unplayable source or a taken port.'),
    ...entry(`${EXIT.usage}`, 'Wrong usage or settings.'),
    ...['.SH SEE ALSO', 'The manual, in the package\\(aqs docs folder.'],
  ]);
  return EXIT.fine;
}
