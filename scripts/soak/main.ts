// Churns good and rough connections past a steady audience, on loopback, and checks that nothing is left behind.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { Command, InvalidArgumentError } from 'commander';
import type { Viewer } from '../../test/support/screen.ts';
import { type RunningServer, startServer } from '../../test/support/server.ts';
import { makeCard } from '../bench/card.ts';
import { disperse, gather } from '../bench/crowd.ts';
import { measure } from '../bench/measure.ts';
import { figure, report, type Trial } from '../bench/report.ts';
import { scratch } from '../bench/server.ts';
import { usage } from '../bench/usage.ts';
import type { Churn } from './churn.ts';

const SERVER = [
  process.execPath,
  '--expose-gc',
  `--import=${import.meta.resolve('./weigh.mjs')}`,
  fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url)),
];
const ROUNDS = 5;
const REST_SECONDS = 5;
const MIN_FPS = 24;
// WebAssembly's memory cannot shrink, and the allocator keeps some of what is freed, so both stay at their peak.
const MAX_GROWTH = 1.15;
// The film's next pass may be open already, with its pipes and frames. The heap keeps the code that was compiled.
const SPARE = { descriptors: 4, children: 1, heapMb: 8, buffersMb: 8 };

function count(text: string): number {
  if (!/^[1-9]\d{0,5}$/.test(text)) throw new InvalidArgumentError('Expected a whole number from 1 to 999999.');
  return Number(text);
}

const program = new Command('npm run soak --')
  .argument('[clip]', 'the footage; with none, a zoom into a fractal')
  .option('--connections <N>', 'in all', count, 10_000)
  .option('--rate <N>', 'new connections a second', count, 25)
  .option('--audience <N>', 'steady viewers, half by SSH and half by telnet', count, 20)
  .parse();
const { connections, rate, audience } = program.opts();

async function churn(plan: Churn): Promise<void> {
  const child = fork(new URL('churn.ts', import.meta.url), [JSON.stringify(plan)]);
  const kill = (): void => void child.kill();
  process.on('exit', kill);
  const [status] = await once(child, 'exit');
  process.off('exit', kill);
  if (status !== 0) throw new Error('the passing crowd failed');
}

/** The server's megabytes after a collection of garbage. */
async function weigh(server: RunningServer) {
  const earlier = server.log.filter(({ msg }) => msg === 'weighed').length;
  server.child.kill('SIGUSR2');
  const { heapUsed, external, wasm, rss } = await server.logged(/^weighed$/, earlier);
  return { heap: heapUsed / 1e6, buffers: (external - wasm) / 1e6, encoder: wasm / 1e6, resident: rss / 1e6 };
}

/** The viewer's frame rate while some connections pass, and what the server holds once they have gone. */
async function round(server: RunningServer, viewer: Viewer, passing: number) {
  const seconds = Math.max(REST_SECONDS, passing / rate);
  const pid = server.child.pid as number;
  const [before, startMs] = [usage(pid), performance.now()];
  const [{ fps }] = await Promise.all([
    measure(viewer, { seconds }),
    churn({ ports: server.ports, connections: passing, perSecond: rate }),
  ]);
  const cores = (1000 * (usage(pid).cpuSeconds - before.cpuSeconds)) / (performance.now() - startMs);
  await sleep(1000 * REST_SECONDS);
  const memory = await weigh(server);
  return { fps, cores, ...memory, descriptors: readdirSync(`/proc/${pid}/fd`).length, children: usage(pid).ffmpegs };
}

const card = join(scratch, 'card.mp4');
await makeCard(program.args[0], 0, card);
const cleanups: (() => unknown)[] = [];
const server = await startServer({ after: (action) => void cleanups.push(action as () => unknown) }, [card], {
  command: SERVER,
});
const viewer = server.join('ssh');
const crowd = [
  ...(await gather(audience >> 1, { via: 'ssh', port: server.ports.ssh })),
  ...(await gather(audience - (audience >> 1), { via: 'telnet', port: server.ports.telnet })),
];

const readings: Awaited<ReturnType<typeof round>>[] = [];
const passed = (rounds: number): number => Math.round((Math.max(0, rounds) * connections) / ROUNDS);
const trials = Array.from(
  { length: ROUNDS + 1 },
  (_, i): Trial => ({
    name: figure(passed(i)),
    async run() {
      const reading = await round(server, viewer, passed(i) - passed(i - 1));
      readings.push(reading);
      const { fps, cores, heap, buffers, encoder, resident, descriptors, children } = reading;
      return {
        fps: figure(fps, 1),
        Cores: figure(cores, 2),
        'Heap MB': figure(heap, 1),
        'Buffers MB': figure(buffers, 1),
        'Encoder MB': figure(encoder),
        'Resident MB': figure(resident),
        Descriptors: figure(descriptors),
        Children: figure(children),
      };
    },
  }),
);
await report('Connections', trials);

const [start, warm, end] = [readings[0], readings[1], readings[ROUNDS]];
const checks = {
  [`the audience kept ${MIN_FPS} fps`]: readings.every(({ fps }) => fps >= MIN_FPS),
  'nobody in the audience was dropped': [viewer.client, ...crowd].every(({ socket }) => !socket?.closed),
  'memory in use returned to its start':
    end?.heap <= start?.heap + SPARE.heapMb && end?.buffers <= start?.buffers + SPARE.buffersMb,
  'resident memory stayed level after the first round': end?.resident <= warm?.resident * MAX_GROWTH,
  'descriptors returned to their start': end?.descriptors <= start?.descriptors + SPARE.descriptors,
  'children returned to their start': end?.children <= start?.children + SPARE.children,
};
for (const [claim, held] of Object.entries(checks)) console.log(`${held ? 'yes' : 'NO '}  ${claim}`);
if (Object.values(checks).includes(false)) process.exitCode = 1;
await disperse(crowd);
await Promise.all(cleanups.map((action) => action()));
