// Imports between the folders of src/ run one way, and an imported type's name means one thing in the whole tree.
// Biome checks that no file is part of a cycle.
import { readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { ROOT } from './run.mjs';

const VIEWER_AND_BELOW = ['viewer/', 'broadcast/', 'screening/', 'picture/', 'media/', 'time/', 'terminal/'];
const BELOW_SERVER = ['config/', 'relay/', 'booth/', 'listeners/', ...VIEWER_AND_BELOW];

/** What each part may import beside its own files, as the starts of paths under src/. */
const ALLOWED = {
  terminal: [],
  time: ['terminal/safe-text.ts'],
  media: ['time/', 'terminal/'],
  picture: ['terminal/', 'media/frame.ts'],
  screening: ['media/', 'time/', 'terminal/', 'listeners/admission/ip-address.ts'],
  broadcast: [
    'screening/',
    'picture/encoder.ts',
    'listeners/shared-deflate.ts',
    'time/',
    'terminal/',
    'media/frame.ts',
  ],
  viewer: VIEWER_AND_BELOW,
  listeners: ['time/', 'terminal/'],
  booth: ['listeners/admission/bans.ts', ...VIEWER_AND_BELOW],
  relay: ['booth/', 'listeners/', ...VIEWER_AND_BELOW],
  config: ['booth/', 'listeners/', ...VIEWER_AND_BELOW],
  server: BELOW_SERVER,
  api: ['server/', ...BELOW_SERVER],
  cli: ['server/', ...BELOW_SERVER],
  'index.ts': [''],
};
const RELATIVE_IMPORT = /(?:from|import)\s*\(?\s*'(\.\.?\/[^']+)'/g;
const EXPORTED_TYPE = /^export (?:declare )?(?:abstract )?(?:class|interface|type) (\w+)/gm;

const read = (file) => readFileSync(join(ROOT, 'src', file), 'utf8');

function faultsIn(file) {
  const [part] = file.split('/');
  if (!Object.hasOwn(ALLOWED, part)) return [`src/${file}: add ${part} to the table in scripts/check-imports.mjs`];
  return [...read(file).matchAll(RELATIVE_IMPORT)]
    .map(([, path]) => posix.join(posix.dirname(file), path))
    .filter((target) => ![`${part}/`, ...ALLOWED[part]].some((start) => target.startsWith(start)))
    .map((target) => `src/${file}: ${part} may not import ${target}`);
}

function repeatedTypes(files) {
  const filesByName = new Map();
  for (const file of files) {
    for (const [, name] of read(file).matchAll(EXPORTED_TYPE)) {
      filesByName.set(name, (filesByName.get(name) ?? new Set()).add(`src/${file}`));
    }
  }
  return [...filesByName]
    .filter(([, where]) => where.size > 1)
    .map(([name, where]) => `${[...where].join(' and ')} each export a type named ${name}; rename one`);
}

const files = readdirSync(join(ROOT, 'src'), { recursive: true }).filter((file) => file.endsWith('.ts'));
const faults = [...files.flatMap(faultsIn), ...repeatedTypes(files)];
console.log(
  faults.length > 0
    ? faults.join('\n')
    : `Imports run one way, and type names are unique, in all ${files.length} files.`,
);
process.exitCode = faults.length > 0 ? 1 : 0;
