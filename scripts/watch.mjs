// `npm run watch [-- SCRIPT ARGS…]` runs an npm script, and starts it afresh whenever a file in src/ or test/ changes.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ROOT } from './run.mjs';

// Polling, unlike fs.watch, also follows the editors that save by replacing the file.
const POLL_MS = 300;
const [script = 'test:quick', ...args] = process.argv.slice(2);

function snapshot() {
  const pathsIn = (folder) => readdirSync(folder, { recursive: true }).map((file) => join(folder, file));
  try {
    const paths = [join(ROOT, 'src'), join(ROOT, 'test')]
      .flatMap(pathsIn)
      .filter((path) => !/\/\.[^/]*$|~$/.test(path));
    return paths
      .map((path) => [path, statSync(path)])
      .flatMap(([path, stat]) => (stat.isFile() ? [path, stat.mtimeMs] : []))
      .join();
  } catch (error) {
    // A file went away while the folder was being read, which is a change too.
    if (error.code === 'ENOENT') return error.path;
    throw error;
  }
}

/** Returns a function that ends the run. A process group of its own lets that end its servers and decoders too. */
function start() {
  const options = { cwd: ROOT, detached: true, stdio: ['ignore', 'inherit', 'inherit'] };
  const child = spawn('npm', ['run', '--silent', script, '--', ...args], options);
  const exited = once(child, 'exit');
  child.on(
    'exit',
    (status) => child.killed || console.log(`\n${script} ${status === 0 ? 'passed' : 'failed'}. Waiting for a change…`),
  );
  return async () => {
    if (child.kill(0)) process.kill(-child.pid, 'SIGTERM');
    await exited;
  };
}

let seen = snapshot();
let stop = start();
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => stop().then(() => process.exit()));
for (;;) {
  await sleep(POLL_MS);
  if (snapshot() === seen) continue;
  await stop();
  console.clear();
  seen = snapshot();
  stop = start();
}
