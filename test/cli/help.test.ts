import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { COMMANDS } from '../../src/cli/command-table.ts';
import { listedFlags } from '../../src/cli/flags.ts';
import { scratchFolder } from '../support/clips.ts';
import { needs, runProgram } from '../support/programs.ts';
import { watch } from '../support/screen.ts';
import { matinee } from '../support/server.ts';

async function saved(...args: string[]) {
  const path = join(scratchFolder(), 'printed');
  writeFileSync(path, (await matinee(args)).stdout);
  return path;
}

test("serve's help leads with three examples and the common flags", async () => {
  const { stdout } = await matinee(['serve', '--help']);
  assert.match(stdout, /^Examples:\n( {2}# .*\n {2}matinee serve .*\n){3}\nUsage: .*\n\n.*\n\nCommon flags:\n/);
  assert.match(stdout, /Common flags:(\n.+)*\n {2}--host /);
});

const SET_UP = {
  'bash --norc': 'source',
  'zsh -f': 'autoload compinit; compinit -Du; source',
  'fish --no-config': 'source',
};
for (const [command, source] of Object.entries(SET_UP)) {
  const [shell] = command.split(' ');
  test(`${shell} completes commands, flags, words and files`, needs(shell, 'script'), async (t) => {
    const script = await saved('completions', shell);
    const folder = scratchFolder();
    writeFileSync(join(folder, 'metropolis.mkv'), '');
    const terminal = watch(t, { via: 'command', run: command, cols: 200, env: { HOME: folder } });
    terminal.send(`cd; function matinee${shell === 'fish' ? '; end' : ' { :; }'}; ${source} ${script}; expr 6 '*' 7\r`);
    await terminal.shows(/^42/m);
    terminal.send('matinee ser\t--qual\tbe\t--shuf\tmetr\t');
    await terminal.shows(/matinee serve --quality[ =]best --shuffle metropolis\.mkv/);
  });
}

test('an unknown shell is wrong usage', async () => {
  const { status, stderr } = await matinee(['completions', 'csh']);
  assert.deepEqual([status, stderr], [2, 'matinee: unknown shell "csh"; the shells are bash, zsh, fish\n']);
});

test('the man page formats without a warning, and has every command and flag', needs('man'), async () => {
  const { stdout, stderr } = await runProgram('man', ['--warnings', '-l', await saved('man')]);
  assert.equal(stderr, '');
  const words = new Set(stdout.split(/[\s,.]+/));
  for (const [name, spec] of Object.entries(COMMANDS)) {
    assert.ok(stdout.includes(`matinee ${name}`), name);
    for (const flag of listedFlags(spec)) assert.ok(words.has(`--${flag.name}`), flag.name);
  }
});
