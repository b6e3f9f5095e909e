// Makes a checkout ready to run: installs what is missing and builds what is stale. Needs only Node and npm.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { undoGlobalLink } from './git-install.mjs';
import { npm, ROOT, run } from './run.mjs';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const exists = (path) => existsSync(join(ROOT, path));

function installed() {
  const { packages } = JSON.parse(read('package-lock.json'));
  return Object.entries(packages).every(([path, { version, optional, devOptional }]) => {
    if (path === '' || optional || devOptional) return true;
    return exists(`${path}/package.json`) && JSON.parse(read(`${path}/package.json`)).version === version;
  });
}

function install() {
  console.error('Installing dependencies…');
  npm('ci', '--include=dev');
}

function fingerprint(script, folder) {
  const sources = readdirSync(join(ROOT, folder), { recursive: true }).map((file) => join(folder, file));
  const hash = createHash('sha256');
  for (const path of ['package-lock.json', 'tsconfig.json', script, ...sources.sort()]) {
    if (statSync(join(ROOT, path)).isFile()) hash.update(path).update(read(path));
  }
  return hash.digest('hex');
}

/** Runs a build script, unless the stamp shows that it has already run on these very sources. */
function build(what, script, folder, stamp) {
  const wanted = fingerprint(script, folder);
  if (exists(stamp) && read(stamp) === wanted) return;
  console.error(`Building ${what}…`);
  // An interrupted build must not pass for the one before it.
  rmSync(join(ROOT, stamp), { force: true });
  run(process.execPath, [script]);
  writeFileSync(join(ROOT, stamp), wanted);
}

/**
 * The npm scripts start their program with `exec`, since Debian's sh would otherwise stand between it and npm's
 * signals. Windows has no such command, so it gets one in the folder that npm puts on PATH.
 */
function provideExec() {
  writeFileSync(join(ROOT, 'node_modules/.bin/exec.cmd'), '@%*\r\n');
}

// `npm ci` ends by running this script again, as `prepare`.
if (!process.env.SETTING_UP_MATINEE) {
  undoGlobalLink(process.env);
  if (!installed()) install();
  if (process.platform === 'win32') provideExec();
  build('the kernel', 'scripts/build-kernel.mjs', 'src/picture/kernel', 'dist/.built-kernel');
  build('Matinee', 'scripts/build.mjs', 'src', 'dist/.built');
}
