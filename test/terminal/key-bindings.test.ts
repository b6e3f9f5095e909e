import assert from 'node:assert/strict';
import { test } from 'node:test';
import { CONSOLE_KEYS } from '../../src/booth/console/keymap.ts';
import { actionFor, describeKeys, type Keymap } from '../../src/terminal/key-bindings.ts';
import { VIEWER_KEYS } from '../../src/viewer/keymap.ts';

const KEYMAP: Keymap<'list' | 'text', string> = [
  {
    keys: ['up', 'down', 'k', 'j'],
    actions: ['back', 'on'],
    where: ['list'],
    help: 'move',
    hint: 'go',
    hintKeys: 'arrows',
  },
  { keys: ['ctrl-c'], actions: ['leave'], where: ['list', 'text'], help: 'leave' },
];

test('a key acts only in its modes, and alternatives repeat the actions', () => {
  const actions = ['up', 'down', 'k', 'j', 'x'].map((key) => actionFor(KEYMAP, 'list', key));
  assert.deepEqual(actions, ['back', 'on', 'back', 'on', undefined]);
  assert.deepEqual([actionFor(KEYMAP, 'text', 'k'), actionFor(KEYMAP, 'text', 'ctrl-c')], [undefined, 'leave']);
});

test('help and hints name the main keys of the mode', () => {
  assert.deepEqual(describeKeys(KEYMAP, 'list', 'help').flat(), ['Up Down', 'move', 'Ctrl-C', 'leave']);
  assert.deepEqual(describeKeys(KEYMAP, 'text', 'help').flat(), ['Ctrl-C', 'leave']);
  assert.deepEqual(describeKeys(KEYMAP, 'list', 'hint').flat(), ['arrows', 'go']);
});

test('no keymap binds a key twice in one mode, or leaves an action without a key', () => {
  for (const keymap of [VIEWER_KEYS, CONSOLE_KEYS]) {
    const bound = keymap.flatMap(({ keys, where }) => where.flatMap((mode) => keys.map((key) => `${mode} ${key}`)));
    assert.deepEqual(bound, [...new Set(bound)]);
    for (const { keys, actions } of keymap) assert.equal(keys.length % actions.length, 0, keys.join());
  }
});
