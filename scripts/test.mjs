// `npm test [-- [--quick] [--name PATTERN] FILE_OR_FOLDER…]`. Node 20's runner finds no TypeScript files by itself.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { run } from 'node:test';
import { spec } from 'node:test/reporters';
import { parseArgs } from 'node:util';

const FILE_TIMEOUT_MS = 600_000;
const PROGRAM_HELPERS = /\/support\/(clips|programs|server)\.ts$/;
// A test file keeps about two processes busy: a server, and ffmpeg or a client.
const concurrency = Math.max(1, Math.floor(availableParallelism() / 2));

function testsIn(path) {
  if (statSync(path).isFile()) return [path];
  const files = readdirSync(path, { recursive: true }).filter((file) => file.endsWith('.test.ts'));
  return files.sort().map((file) => join(path, file));
}

/** Whether a test file, or any helper that it imports, starts other programs. Those take most of the suite's time. */
function startsPrograms(path) {
  // A set's iterator also visits what is added on the way.
  const files = new Set([resolve(path)]);
  for (const file of files) {
    for (const [, imported] of readFileSync(file, 'utf8').matchAll(/from '([^']+)';$/gm)) {
      if (PROGRAM_HELPERS.test(imported)) return true;
      if (imported.startsWith('.') && !imported.includes('/src/')) files.add(resolve(dirname(file), imported));
    }
  }
  return false;
}

const { values, positionals } = parseArgs({
  options: { quick: { type: 'boolean' }, name: { type: 'string' } },
  allowPositionals: true,
});
const named = (positionals.length > 0 ? positionals : ['test']).flatMap(testsIn);
const files = values.quick ? named.filter((file) => !startsPrograms(file)) : named;
const results = run({ files, concurrency, timeout: FILE_TIMEOUT_MS, testNamePatterns: values.name });
let passed = 0;
process.on('exit', () => {
  if (passed > 0 || process.exitCode) return;
  console.error('No test ran.');
  process.exitCode = 1;
});
results.on('test:fail', () => {
  process.exitCode = 1;
});
results.on('test:pass', ({ name, skip }) => {
  // A file whose tests were all filtered out is reported under its own name.
  if (!skip && !name.endsWith('.test.ts')) passed++;
  if (!skip || !process.env.MATINEE_TEST_NO_SKIP) return;
  process.on('exit', () => console.error(`Skipped, which MATINEE_TEST_NO_SKIP forbids: ${name} (${skip})`));
  process.exitCode = 1;
});
results.compose(new spec()).pipe(process.stdout);
