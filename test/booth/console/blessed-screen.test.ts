import assert from 'node:assert/strict';
import { test } from 'node:test';
import { openBlessedScreen } from '../../../src/booth/console/blessed-screen.ts';
import { detect } from '../../../src/terminal/capabilities.ts';
import { until } from '../../support/wait.ts';
import { MemoryConnection } from '../../viewer/memory-connection.ts';

const handlers = () =>
  ['SIGTERM', 'SIGINT', 'SIGQUIT', 'uncaughtException', 'exit'].map((e) => process.listenerCount(e));

test('draws and follows resizes, with no handler on the process and any terminal type', async () => {
  const before = handlers();
  const viewer = new MemoryConnection({ term: '../../../etc/passwd' });
  const { blessed, screen, close } = await openBlessedScreen(viewer, detect(viewer.terminal));
  const box = blessed.box({ parent: screen, border: 'line', content: 'booth' });
  screen.on('resize', () => {
    box.setContent(`${screen.width} wide`);
    screen.render();
  });
  screen.render();
  await viewer.shows(/│booth +│/);
  assert.deepEqual(handlers(), before);

  viewer.resize(60, 20);
  await viewer.shows('60 wide');
  close();
  await until(() => viewer.screen.terminal.buffer.active.type === 'normal');
  assert.equal(viewer.listenerCount('resize'), 0);
});
