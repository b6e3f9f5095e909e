import { cpSync, existsSync, readdirSync, realpathSync, renameSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './run.mjs';

/**
 * Mends `npm install --global GIT_URL`. npm prepares its temporary clone with a second `npm install`, which inherits
 * --global. That one sets aside the folder which the first is filling with dependencies, and links the doomed clone
 * in its place. This puts the folder back, with whatever has arrived through the link meanwhile.
 */
export function undoGlobalLink({ _PACOTE_NO_PREPARE_: inGitInstall, npm_config_global_prefix: prefix }) {
  if (!inGitInstall || !prefix) return;
  const packages = join(prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules');
  const link = join(packages, 'matinee');
  if (!existsSync(link) || realpathSync(link) !== realpathSync(ROOT)) return;
  const setAside = readdirSync(packages).find((name) => /^\.matinee-\w{8}$/.test(name));
  if (!setAside) return;
  unlinkSync(link);
  renameSync(join(packages, setAside), link);
  const strays = join(ROOT, 'node_modules');
  if (existsSync(strays)) cpSync(strays, join(link, 'node_modules'), { recursive: true, force: false });
}
