// Mends `npm install --global GIT_URL`. npm prepares its temporary clone with a second `npm install`, which inherits
// --global. That one sets aside the folder which the first is filling, and links the doomed clone in its place.
import { cpSync, existsSync, readdirSync, realpathSync, renameSync, rmSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';
import { npm, ROOT } from './run.mjs';

/** Files that were being unpacked as the folder moved are lost. This resolves as that install did, without the lock. */
function refill(folder) {
  const modules = join(ROOT, 'node_modules');
  rmSync(modules, { recursive: true, force: true, maxRetries: 5 });
  npm('install', '--omit=dev', '--include=optional', '--no-package-lock', '--ignore-scripts');
  // npm makes a folder for each package that it wants before it unpacks any.
  for (const name of readdirSync(join(folder, 'node_modules')).filter((name) => existsSync(join(modules, name)))) {
    cpSync(join(modules, name), join(folder, 'node_modules', name), { recursive: true });
  }
}

/** Puts the folder back. Does nothing in any other kind of install. */
export function undoGlobalLink({ _PACOTE_NO_PREPARE_: inGitInstall, npm_config_global_prefix: prefix }) {
  if (!inGitInstall || !prefix) return;
  const packages = join(prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules');
  const folder = join(packages, 'matinee');
  if (!existsSync(folder) || realpathSync(folder) !== realpathSync(ROOT)) return;
  const setAside = readdirSync(packages).find((name) => /^\.matinee-\w{8}$/.test(name));
  if (!setAside) return;
  unlinkSync(folder);
  renameSync(join(packages, setAside), folder);
  refill(folder);
}
