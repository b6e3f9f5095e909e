// Asks a built package, from the outside only, what its interface is. Each answer is a list of one-line facts.
import { once } from 'node:events';
import { copyFileSync, cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { TestContext } from 'node:test';
import { fileURLToPath, pathToFileURL } from 'node:url';
import ssh2 from 'ssh2';
import { WebSocket } from 'ws';
import { LOOPBACK } from '../support/clients.ts';
import { countingClip, ffmpeg, scratchFolder } from '../support/clips.ts';
import { runProgram } from '../support/programs.ts';
import { watch } from '../support/screen.ts';
import { Run, startServer } from '../support/server.ts';
import { until } from '../support/wait.ts';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const PACKAGE = resolve(process.env.MATINEE_TEST_PACKAGE ?? ROOT);
const manifest = JSON.parse(readFileSync(join(PACKAGE, 'package.json'), 'utf8'));
const command = [process.execPath, join(PACKAGE, manifest.bin.matinee)];

/** A user's folder: the stored files, a film and its subtitles. */
const folder = scratchFolder();
cpSync(new URL('stored', import.meta.url), folder, { recursive: true });
copyFileSync(await countingClip({ seconds: 60, fps: 5, sound: true }), join(folder, 'film.mp4'));
writeFileSync(join(folder, 'film.en.srt'), '1\n00:00:01,000 --> 00:00:02,000\nHello\n');

const BOOTH_LINES = [
  ...['pause', 'play', 'stop', 'restart', 'seek 0:10', 'seek +2', 'seek 50% --fast', 'seek 100f', 'step', 'step -2'],
  ...['speed 1/3', 'speed -1', 'speed 1', 'in 5', 'out 50', 'in off', 'out off', 'loop 3', 'loop forever'],
  ...['queue film.mp4', 'next', 'previous', 'subtitles off', 'volume 150', 'say Good evening', 'play --room late'],
  ...['status', 'viewers', 'help', 'reload', 'ban 192.0.2.0/24'],
  ...['rewind', 'seek', 'seek soon', 'speed 9', 'volume 201', 'pause --room none', 'ban nobody'],
  ...['kick nobody', 'queue absent.mp4'],
];

async function run(args: string[], env = {}) {
  const running = new Run(args, { command, cwd: folder, env });
  return { status: await running.exited, stdout: running.stdout.replaceAll(folder, '.') };
}

/** The path and type of every field, such as `.rooms[].name: string`. */
function fieldsOf(value: unknown, path: string): string[] {
  if (Array.isArray(value)) return [`${path}: array`, ...value.flatMap((item) => fieldsOf(item, `${path}[]`))];
  // A field that is null or a number by chance must give the same fact on every run.
  if (value === null || typeof value === 'number') return [path];
  if (typeof value !== 'object') return [`${path}: ${typeof value}`];
  return Object.entries(value).flatMap(([key, item]) =>
    key === 'settings' ? [`${path}.${key}`] : fieldsOf(item, `${path}.${key}`),
  );
}

async function commands(): Promise<string[]> {
  const names = [...(await run(['--help'])).stdout.matchAll(/^ {2}([a-z]+) /gm)].map(([, name]) => name);
  const facts: string[] = [];
  for (const name of names.filter((name) => name !== 'help' && name !== 'matinee')) {
    const { stdout } = await run([name, '--help']);
    for (const [, flag] of stdout.matchAll(/^ {2}(?:-\w, )?(--[\w-]+)/gm)) facts.push(`${name} ${flag}`);
  }
  for (const line of [
    '--version',
    'check --no-shuffle',
    'frame film.mp4 --at 1 --size 20x6',
    'frame absent.mp4',
    'serve --wrong',
  ]) {
    facts.push(`matinee ${line} exits ${(await run(line.split(' '))).status}`);
  }
  return facts;
}

async function settings(): Promise<string[]> {
  const resolved = async (...args: string[]) => JSON.parse((await run(['check', '--json', ...args])).stdout);
  const lines = (prefix: string, values: object) =>
    Object.entries(values).map(([name, value]) => `${prefix} ${name} = ${JSON.stringify(value)}`);
  const defaults = await resolved();
  const stored = await resolved('--config', 'matinee.toml');
  const roomOf = (name: string) => stored.rooms.find((room) => room.name === name).settings;
  const { title, sources, loop, quality } = roomOf('late');

  // `check` names the variable that each value came from. One without a default takes its value from the stored file.
  const values = { ...stored.settings, ...roomOf('main'), showtime: '20:00', ffmpeg: ffmpeg.path };
  const env = Object.entries(values).map(([name, value]) => [
    `MATINEE_${name.toUpperCase().replaceAll('-', '_')}`,
    Array.isArray(value) ? JSON.stringify(value) : String(value ?? (name.startsWith('nats-') ? 'unused' : '')),
  ]);
  const { stdout } = await run(['check'], Object.fromEntries(env));
  const viaConfig = await run(['check'], { MATINEE_CONFIG: 'matinee.toml' });
  return [
    ...lines('default', { ...defaults.settings, ...defaults.rooms[0].settings }),
    ...lines('stored', { ...stored.settings, ...roomOf('main') }).filter((line) => !line.endsWith('null')),
    ...lines('stored late', { title, sources, loop, quality }),
    ...(stdout.match(/MATINEE_\w+$/gm) ?? []).map((name) => `variable ${name}`),
    ...(viaConfig.stdout.includes('[rooms.late]') ? ['variable MATINEE_CONFIG'] : []),
  ];
}

async function reports(): Promise<string[]> {
  const lines = ['probe film.mp4', 'probe film.en.srt', 'probe absent.mp4', 'formats'];
  const facts: string[] = [];
  for (const line of [...lines, 'check film.mp4 absent.mp4', 'check --speed 9']) {
    const { status, stdout } = await run([...line.split(' '), '--json']);
    const report = JSON.parse(stdout);
    facts.push(`matinee ${line} exits ${status}${report.error ? ` with ${report.error.kind}` : ''}`);
    facts.push(...fieldsOf(report, `${line} `));
  }
  return facts;
}

/** Runs one command on a connection of its own, as `ssh booth@host COMMAND` does. */
async function boothCommand(port: number, line: string): Promise<{ status: number; stdout: string }> {
  const client = new ssh2.Client();
  const privateKey = readFileSync(join(folder, 'hostkeys/ssh_host_ed25519_key'));
  client.connect({ host: LOOPBACK, port, username: 'booth', privateKey, readyTimeout: 60_000 }).setNoDelay();
  await once(client, 'ready');
  return new Promise((resolve, reject) => {
    client.on('error', reject).exec(line, (error, stream) => {
      if (error) return reject(error);
      let stdout = '';
      stream.stderr.resume();
      stream.on('data', (text: Buffer) => {
        stdout += text;
      });
      stream.on('close', (status: number) => {
        client.end();
        resolve({ status, stdout });
      });
    });
  });
}

async function answerTo(url: string, agent: string): Promise<string> {
  const { status, headers, body } = await fetch(url, { headers: { 'user-agent': agent } });
  await body?.cancel();
  return `${status} ${headers.get('content-type')?.split(';')[0]}`;
}

async function server(t: TestContext): Promise<string[]> {
  const env = { MATINEE_HOSTKEYS: '' };
  const running = await startServer(t, ['--config', 'matinee.toml'], { command, cwd: folder, env });
  const facts = (running.stdout.match(/SHA256:\S+/g) ?? []).map((fingerprint) => `host key ${fingerprint}`);

  const booth = (line: string) => boothCommand(running.ports.ssh, line);
  const report = async (line: string) => JSON.parse((await booth(line)).stdout);
  running.join('ssh', { user: 'main' });
  const { id } = await until(async () => (await report('viewers --json')).viewers.find(({ room }) => room));
  for (const line of ['status --json', 'viewers --json']) facts.push(...fieldsOf(await report(line), `${line} `));
  facts.push(`booth kick ID exits ${(await booth(`kick ${id}`)).status}`);
  for (const line of ['subtitles en', ...BOOTH_LINES]) facts.push(`booth ${line} exits ${(await booth(line)).status}`);

  for (const path of ['/', '/late', '/audio', '/main/audio', '/none', '/?size=40x12&colors=256&glyphs=ascii']) {
    for (const agent of ['Mozilla/5.0', 'curl/8']) {
      facts.push(`http ${path} gives ${agent} ${await answerTo(running.url('http', path), agent)}`);
    }
  }
  const socket = new WebSocket(`ws://${LOOPBACK}:${running.ports.http}/main?size=80x24`);
  await once(socket, 'message');
  socket.terminate();
  facts.push('http /main takes a WebSocket');
  for (const path of ['/healthz', '/metrics', '/none']) {
    facts.push(`admin ${path} gives ${await answerTo(running.url('admin', path), 'curl/8')}`);
  }

  await booth('ban 127.0.0.9');
  await running.join('telnet', { from: '127.0.0.9' }).shows('banned');
  const metrics = await (await fetch(running.url('admin', '/metrics'))).text();
  for (const [, metric] of metrics.matchAll(/^# TYPE (.*)$/gm)) facts.push(`metric ${metric}`);
  for (const [, sample] of metrics.matchAll(/^(\w+\{(?!le=).*\}) /gm)) facts.push(`metric ${sample}`);
  return [...facts, `SIGTERM exits ${await running.stop()}`];
}

/** The names that a program may use on an object, inherited ones included, with their types. */
function membersOf(object: object, name: string): string[] {
  const keys: string[] = [];
  for (let at = object; at && at !== Object.prototype; at = Object.getPrototypeOf(at)) {
    keys.push(...Object.getOwnPropertyNames(at));
  }
  return keys.map((key) => `${name} .${key}: ${typeof object[key]}`);
}

async function api(t: TestContext): Promise<string[]> {
  const exported = await import(pathToFileURL(join(PACKAGE, manifest.exports['.'].default)).href);
  const ports = { sshPort: 0, telnetPort: 0, httpPort: 0, adminPort: 0 };
  const embedded = await exported.serve({ config: join(folder, 'matinee.toml'), ...ports });
  t.after(() => embedded.close());
  const room = embedded.room();
  watch(t, { via: 'ssh', port: embedded.ports.ssh, user: 'main' });
  const viewer = await until(async () => (await embedded.viewers()).find(({ room }) => room));

  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(PACKAGE, join(folder, 'node_modules/matinee'));
  symlinkSync(join(ROOT, 'node_modules/@types'), join(folder, 'node_modules/@types'));
  const compilerOptions = { strict: true, noEmit: true, skipLibCheck: true, module: 'preserve', types: ['node'] };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: ['consumer.ts'] }));
  const tsc = await runProgram(process.execPath, [join(ROOT, 'node_modules/typescript/bin/tsc'), '-p', folder]);
  if (tsc.status !== 0) throw new Error(`stored/consumer.ts no longer compiles:\n${tsc.stdout}${tsc.stderr}`);

  return [
    ...membersOf(exported, 'matinee'),
    ...membersOf(embedded, 'server'),
    ...membersOf(room, 'room'),
    ...membersOf(room.feed, 'feed'),
    ...membersOf(room.transport, 'transport'),
    ...fieldsOf(embedded.ports, 'server.ports '),
    ...fieldsOf(embedded.fingerprints, 'server.fingerprints '),
    ...fieldsOf(viewer, 'server.viewers()[] '),
    ...fieldsOf(await embedded.booth('status'), 'server.booth() '),
    ...fieldsOf(room.feed.status(), 'feed.status() '),
    ...fieldsOf(room.transport.settings(), 'transport.settings() '),
    `parseTime('+50%') is ${JSON.stringify(exported.parseTime('+50%'), ['unit', 'value', 'relative'])}`,
  ];
}

export const OBSERVERS: Record<string, (t: TestContext) => Promise<string[]>> = {
  commands,
  settings,
  reports,
  server,
  api,
};
