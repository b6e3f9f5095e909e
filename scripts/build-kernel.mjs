// Compiles src/picture/kernel to dist/kernel.wasm.
import { mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import asc from 'assemblyscript/asc';
import binaryen from 'assemblyscript/binaryen';

// Node 20 does not inline WebAssembly calls, and the kernel is written as many small functions.
const INLINE_UP_TO_NODES = 160;

const root = fileURLToPath(new URL('..', import.meta.url));
const flags = ['-O3', '--noAssert', '--runtime', 'minimal', '--enable', 'simd', '--use', 'abort='];
// Warns of vectors in what a file exports, though only index.ts's exports reach JavaScript.
flags.push('--disableWarning', '112');

let compiled;
const { error } = await asc.main(['src/picture/kernel/index.ts', '--baseDir', root, '-o', 'kernel.wasm', ...flags], {
  stderr: process.stderr,
  writeFile: (_name, bytes) => {
    compiled = bytes;
  },
});
if (error) process.exit(1);

const { Features } = binaryen;
const module = binaryen.readBinary(compiled);
module.setFeatures(
  Features.SIMD128 | Features.BulkMemory | Features.BulkMemoryOpt | Features.NontrappingFPToInt | Features.SignExt,
);
binaryen.setOptimizeLevel(3);
binaryen.setShrinkLevel(0);
binaryen.setAlwaysInlineMaxSize(INLINE_UP_TO_NODES);
module.optimize();

// Renamed into place, so that a running test never reads half a file.
mkdirSync(`${root}dist`, { recursive: true });
writeFileSync(`${root}dist/kernel.wasm.new`, module.emitBinary());
renameSync(`${root}dist/kernel.wasm.new`, `${root}dist/kernel.wasm`);
