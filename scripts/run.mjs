import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));

/** Runs one step of the set-up, and ends this process if it fails. Standard output is left to what follows the set-up. */
export function run(program, args, env = process.env) {
  const { status, error } = spawnSync(program, args, { cwd: ROOT, env, stdio: ['ignore', 2, 2] });
  if (status === 0) return;
  console.error(`Failed: ${[program, ...args].join(' ')}${error ? ` (${error.message})` : ''}`);
  process.exit(status || 1);
}

/** Runs npm on this checkout, whatever flags an outer npm has handed down to its scripts. */
export function npm(...args) {
  const here = ['--global=false', '--location=project', '--dry-run=false', `--prefix=${ROOT}`];
  // On Windows `npm` is a batch file, which only a shell can start. The npm that called this script names its own code.
  const cli = process.env.npm_execpath;
  const [program, ...first] = cli?.endsWith('npm-cli.js') ? [process.execPath, cli] : ['npm'];
  run(program, [...first, ...args, ...here, '--no-audit', '--no-fund'], { ...process.env, SETTING_UP_MATINEE: '1' });
}
