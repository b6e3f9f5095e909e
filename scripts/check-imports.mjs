// Imports between the folders of src/ run one way. Biome checks that no file is part of a cycle.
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
  screening: ['media/', 'time/', 'terminal/'],
  broadcast: ['screening/', 'picture/encoder.ts', 'time/', 'terminal/', 'media/frame.ts'],
  viewer: VIEWER_AND_BELOW,
  listeners: ['time/', 'terminal/'],
  booth: VIEWER_AND_BELOW,
  relay: ['booth/', 'listeners/', ...VIEWER_AND_BELOW],
  config: ['booth/', 'listeners/', ...VIEWER_AND_BELOW],
  server: BELOW_SERVER,
  api: ['server/', ...BELOW_SERVER],
  cli: ['server/', ...BELOW_SERVER],
  'index.ts': [''],
};
const RELATIVE_IMPORT = /(?:from|import)\s*\(?\s*'(\.\.?\/[^']+)'/g;

function faultsIn(file) {
  const [part] = file.split('/');
  if (!Object.hasOwn(ALLOWED, part)) return [`src/${file}: add ${part} to the table in scripts/check-imports.mjs`];
  return [...readFileSync(join(ROOT, 'src', file), 'utf8').matchAll(RELATIVE_IMPORT)]
    .map(([, path]) => posix.join(posix.dirname(file), path))
    .filter((target) => ![`${part}/`, ...ALLOWED[part]].some((start) => target.startsWith(start)))
    .map((target) => `src/${file}: ${part} may not import ${target}`);
}

const files = readdirSync(join(ROOT, 'src'), { recursive: true }).filter((file) => file.endsWith('.ts'));
const faults = files.flatMap(faultsIn);
console.log(faults.length > 0 ? faults.join('\n') : `Imports run one way in all ${files.length} files.`);
process.exitCode = faults.length > 0 ? 1 : 0;
