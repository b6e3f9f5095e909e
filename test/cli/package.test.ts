// The package as `npm pack` makes it, outside the checkout, beside its declared dependencies and no others.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, renameSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { before, test } from 'node:test';
import { isRunning } from '../e2e/checks.ts';
import { countingClip, scratchFolder } from '../support/clips.ts';
import { runProgram } from '../support/programs.ts';
import { Run, seesMotion, startServer } from '../support/server.ts';

const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const project = scratchFolder();
const installed = join(project, 'node_modules/matinee');
const command = [join(installed, manifest.bin.matinee)];

async function succeeds(program: string, args: string[]) {
  const { status, stdout, stderr } = await runProgram(program, args, { timeoutMs: 300_000 });
  assert.equal(status, 0, stdout + stderr);
}

before(async () => {
  await succeeds('npm', ['pack', '--pack-destination', project]);
  await succeeds('tar', ['-xzf', join(project, readdirSync(project)[0]), '-C', project]);
  for (const name of [...Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies }), '@types/node']) {
    mkdirSync(dirname(join(project, 'node_modules', name)), { recursive: true });
    symlinkSync(resolve('node_modules', name), join(project, 'node_modules', name));
  }
  renameSync(join(project, 'package'), installed);
});

test('the packed command serves a film, without loading what only a lobby or an edge needs', async (t) => {
  const spy = join(project, 'spy.cjs');
  writeFileSync(spy, "process.on('exit', () => console.log(Object.keys(require.cache).join('\\n')));");
  const server = await startServer(t, [await countingClip()], { command, env: { NODE_OPTIONS: `--require ${spy}` } });
  await Promise.all([seesMotion(server.join('ssh')), seesMotion(server.join('telnet'))]);
  assert.match(await (await fetch(server.url('http'), { headers: { accept: 'text/html' } })).text(), /counting/);
  assert.equal(await server.stop(), 0);
  assert.match(server.stdout, /node_modules\/ssh2\//);
  assert.doesNotMatch(server.stdout, /node_modules\/(blessed|@nats-io|@xterm|pino-pretty)\//);
});

test('the package holds no keys, sources or tests', () => {
  const files = readdirSync(installed).filter((name) => name !== 'README.md');
  assert.deepEqual(files.sort(), ['LICENSE', 'config', 'dist', 'docs', 'package.json']);
});

test("the manual's examples compile against the packed types, and wrong options do not", async () => {
  const examples = [...readFileSync('docs/api.md', 'utf8').matchAll(/```ts\n(.*?)```/gs)].map(([, code]) => code);
  assert.ok(examples.length > 0);
  const wrong = ["quality: 'great'", 'sshport: 22', 'shuffle: 3', "rooms: { late: { host: '::' } }"];
  const refusals = wrong.map((option) => `// @ts-expect-error\nserve({ ${option} });`);
  for (const [index, code] of [...examples, ["import { serve } from 'matinee';", ...refusals].join('\n')].entries()) {
    writeFileSync(join(project, `example-${index}.mts`), code);
  }
  const compilerOptions = { strict: true, noEmit: true, module: 'nodenext', target: 'es2023', types: ['node'] };
  writeFileSync(join(project, 'tsconfig.json'), JSON.stringify({ compilerOptions, include: ['*.mts'] }));
  await succeeds(process.execPath, ['node_modules/typescript/bin/tsc', '-p', project]);
});

test('the lock file names no registry', () => {
  assert.doesNotMatch(readFileSync('package-lock.json', 'utf8'), /"resolved"/);
});

for (const signal of ['SIGTERM', 'SIGINT'] as const) {
  test(`${signal} to npm start alone reaches the server, and npm waits for its goodbye`, async (t) => {
    const ports = ['--ssh-port', 'off', '--telnet-port', '0', '--http-port', 'off', '--admin-port', 'off'];
    const npm = new Run(['start', '--', ...ports], { command: ['npm'], cwd: process.cwd() });
    t.after(() => npm.stop());
    const { pid } = await npm.logged(/^open$/);
    npm.child.kill(signal);
    const [status] = await once(npm.child, 'exit');
    const orphaned = isRunning(pid);
    if (orphaned) process.kill(pid);
    assert.deepEqual({ status, orphaned }, { status: 0, orphaned: false });
  });
}
