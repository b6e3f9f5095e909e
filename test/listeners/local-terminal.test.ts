import assert from 'node:assert/strict';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { needs, runProgram } from '../support/programs.ts';
import { watch } from '../support/screen.ts';

const ECHO = ['--import', 'tsx', fileURLToPath(new URL('local-echo.ts', import.meta.url))];
const line = [process.execPath, ...ECHO].map((word) => `'${word}'`).join(' ');

for (const [input, redirection] of Object.entries({ 'is the terminal': '', 'carries something else': '</dev/null' })) {
  test(`keys and sizes arrive, and line mode returns, when standard input ${input}`, needs('script'), async (t) => {
    const run = ['sh', '-c', `${line} ${redirection}; stty -a`];
    const viewer = watch(t, { via: 'command', run, cols: 100, rows: 30 });
    await viewer.shows('xterm-256color 100x30 interactive');
    viewer.resize(120, 40);
    await viewer.shows('120x40');
    viewer.send('\x03');
    await viewer.shows('key 3');
    assert.equal(await viewer.closed, 0);
    assert.match(viewer.text(), /\sicanon\s/);
  });
}

test('redirected output is not interactive, and is 80x24', async () => {
  const { status, stdout } = await runProgram(process.execPath, ECHO, { env: { TERM: 'dumb' } });
  assert.deepEqual([status, stdout], [0, 'dumb 80x24 redirected\r\n']);
});
