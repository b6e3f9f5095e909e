// Makes a checkout ready to run: installs what is missing and builds what is stale. Needs only Node and npm.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { undoGlobalLink } from './git-install.mjs';
import { npm, ROOT, run } from './run.mjs';

const STAMP = 'dist/.built';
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

function fingerprint() {
  const sources = readdirSync(join(ROOT, 'src'), { recursive: true }).map((file) => join('src', file));
  const recipe = ['package-lock.json', 'tsconfig.json', 'scripts/build.mjs', 'scripts/build-kernel.mjs'];
  const hash = createHash('sha256');
  for (const path of [...recipe, ...sources.sort()]) {
    if (statSync(join(ROOT, path)).isFile()) hash.update(path).update(read(path));
  }
  return hash.digest('hex');
}

// `npm ci` ends by running this script again, as `prepare`.
if (!process.env.SETTING_UP_MATINEE) {
  undoGlobalLink(process.env);
  if (!installed()) install();
  const wanted = fingerprint();
  if (!exists(STAMP) || read(STAMP) !== wanted) {
    console.error('Building…');
    run(process.execPath, ['scripts/build.mjs']);
    writeFileSync(join(ROOT, STAMP), wanted);
  }
}
