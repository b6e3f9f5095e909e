// `npm test [-- FILE_OR_FOLDER…]`. Node 20's runner finds no TypeScript files by itself.
import { readdirSync, statSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { run } from 'node:test';
import { spec } from 'node:test/reporters';

const FILE_TIMEOUT_MS = 600_000;
// A test file keeps about two processes busy: a server, and ffmpeg or a client.
const concurrency = Math.max(1, Math.floor(availableParallelism() / 2));

function testsIn(path) {
  if (statSync(path).isFile()) return [path];
  const files = readdirSync(path, { recursive: true }).filter((file) => file.endsWith('.test.ts'));
  return files.sort().map((file) => join(path, file));
}

const files = (process.argv.length > 2 ? process.argv.slice(2) : ['test']).flatMap(testsIn);
const results = run({ files, concurrency, timeout: FILE_TIMEOUT_MS });
results.on('test:fail', () => {
  process.exitCode = 1;
});
results.on('test:pass', ({ name, skip }) => {
  if (!skip || !process.env.MATINEE_TEST_NO_SKIP) return;
  process.on('exit', () => console.error(`Skipped, which MATINEE_TEST_NO_SKIP forbids: ${name} (${skip})`));
  process.exitCode = 1;
});
results.compose(new spec()).pipe(process.stdout);
