import assert from 'node:assert/strict';
import { test } from 'node:test';
import { openBlessedScreen } from '../../../src/booth/console/blessed-screen.ts';
import { until } from '../../support/wait.ts';
import { Patron } from '../../viewer/patron.ts';

const handlers = () =>
  ['SIGTERM', 'SIGINT', 'SIGQUIT', 'uncaughtException', 'exit'].map((e) => process.listenerCount(e));

test('draws, takes keys and follows resizes, with no handler on the process and any terminal type', async () => {
  const before = handlers();
  const patron = new Patron({ term: '../../../etc/passwd' });
  const { blessed, screen, close } = await openBlessedScreen(patron);
  const box = blessed.box({ parent: screen, border: 'line', content: 'booth' });
  screen.key('up', () => {
    box.setContent(`${screen.width} wide`);
    screen.render();
  });
  screen.render();
  await patron.shows(/│booth +│/);
  assert.deepEqual(handlers(), before);

  patron.resize(60, 20);
  patron.type('\x1b[A');
  await patron.shows('60 wide');
  close();
  await until(() => patron.screen.terminal.buffer.active.type === 'normal');
  assert.equal(patron.listenerCount('input'), 0);
});

test('an old terminal is sent neither colour nor UTF-8', async () => {
  const patron = new Patron({ term: 'vt100' });
  const { blessed, screen, close } = await openBlessedScreen(patron);
  blessed.box({ parent: screen, border: 'line', content: 'café', style: { fg: 'red', bg: 200, bold: true } });
  screen.render();
  await patron.shows(/\|cafe +\|/);
  close();
  assert.doesNotMatch(patron.output, /[\x80-\xff]|\x1b\[[\d;]*\d\d[\d;]*m/);
});

test('the screen is destroyed when the connection closes, even while blessed loads', async () => {
  const patron = new Patron();
  const opening = openBlessedScreen(patron);
  await patron.close();
  const { blessed } = await opening;
  assert.equal(blessed.Screen.total, 0);
});
