// Builds dist/: the compiled TypeScript and the web page's files. The kernel has a script of its own.
import { chmodSync, cpSync, existsSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, run } from './run.mjs';

const src = join(ROOT, 'src');
const dist = join(ROOT, 'dist');
const filesIn = (folder) =>
  readdirSync(folder, { recursive: true }).filter((file) => statSync(join(folder, file)).isFile());

run(process.execPath, ['node_modules/typescript/bin/tsc']);
chmodSync(join(dist, 'cli/main.js'), 0o755);

for (const file of filesIn(src)) {
  if (!/(\.ts|tsconfig\.json)$/.test(file)) cpSync(join(src, file), join(dist, file));
}

// Emptying dist/ first would be simpler, but a server may be running from it.
for (const file of filesIn(dist)) {
  const source = file.replace(/\.(js|d\.ts)$/, '.ts');
  if (source !== file && !existsSync(join(src, source)) && !existsSync(join(src, file))) rmSync(join(dist, file));
}
