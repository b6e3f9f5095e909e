// Preloaded into the server, which runs with --expose-gc: SIGUSR2 collects its garbage and logs what is left.
import { setTimeout as sleep } from 'node:timers/promises';
import { kernel } from '../../dist/picture/kernel-loader.js';

// Buffers are freed a moment after the collection that finds them dead.
const SWEEP_MS = 100;

process.on('SIGUSR2', async () => {
  globalThis.gc();
  await sleep(SWEEP_MS);
  globalThis.gc();
  console.error(JSON.stringify({ msg: 'weighed', ...process.memoryUsage(), wasm: kernel.memory.buffer.byteLength }));
});
