import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { loadSettings } from '../../src/config/load.ts';
import { flagLayer } from '../../src/config/raw-settings.ts';
import { ALL_ROWS } from '../../src/config/settings.ts';
import { scratchFolder } from '../support/clips.ts';
import { needs, runProgram } from '../support/programs.ts';

const folder = scratchFolder();

function load(content: string | Uint8Array) {
  const config = join(folder, 'matinee.toml');
  writeFileSync(config, content);
  return loadSettings({ given: flagLayer(ALL_ROWS, { config }) });
}

test('a file reads the same however it was saved', async () => {
  const text = 'ssh-port = 22\n\n[rooms.late]\ntitle = "Soirée à l\'opéra"\nsources = ["films/a.mp4"]\n';
  const clean = await load(text);
  assert.equal(clean.rooms[0].title, "Soirée à l'opéra");
  assert.deepEqual(clean.rooms[0].sources, [join(folder, 'films/a.mp4')]);
  const saved = {
    'byte-order mark': `\ufeff${text}`,
    'CR LF': text.replaceAll('\n', '\r\n'),
    CR: text.replaceAll('\n', '\r'),
    'UTF-16LE': Buffer.from(`\ufeff${text}`, 'utf16le'),
    'UTF-16BE': Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
    'UTF-16 with no mark': Buffer.from(text, 'utf16le'),
    'no-break spaces': text.replaceAll(' = ', '\u00a0=\u00a0'),
    capitals: text.replace('ssh-port', 'SSH-Port').replace('rooms.late', 'Rooms.Late'),
  };
  for (const [how, content] of Object.entries(saved)) assert.deepEqual(await load(content), clean, how);
});

test('a code page is never guessed, and matters only outside comments', async () => {
  assert.equal((await load(Buffer.from('# Soirée\nssh-port = 22', 'latin1'))).sshPort, 22);
  const legacy = load(Buffer.from('\ntitle = "Soirée"', 'latin1'));
  await assert.rejects(legacy, { name: 'SettingsError', message: /matinee\.toml:2: .*save the file as UTF-8/ });
});

test('a missing or enormous file is a mistake in the settings', async () => {
  const missing = loadSettings({ given: flagLayer(ALL_ROWS, { config: join(folder, 'gone.toml') }) });
  await assert.rejects(missing, { name: 'SettingsError', message: /gone\.toml: no such file/ });
  await assert.rejects(load('#'.repeat(2 ** 21)), { name: 'SettingsError', message: /matinee\.toml/ });
});

test('the example changes nothing as it stands, and is valid with every line switched on', async () => {
  const example = readFileSync('config/matinee.toml', 'utf8');
  assert.deepEqual(await load(example), await load(''));
  // A room has a showtime or a schedule, never both.
  await load(example.replace(/^#(?=[a-z[])(?!showtime)/gm, ''));
  const { rooms } = await load(example.replace(/^#(?=[a-z[])(?!schedule)/gm, ''));
  assert.deepEqual(
    rooms.map(({ name }) => name),
    ['main', 'shorts', 'late'],
  );
});

test('the example and the manual hold the present tables of settings and keys', async () => {
  const { status, stderr } = await runProgram(process.execPath, [
    '--import',
    'tsx',
    'scripts/docs-tables.ts',
    '--check',
  ]);
  assert.equal(status, 0, stderr);
});

test('systemd finds no fault in the unit', needs('systemd-analyze'), async () => {
  const { status, stderr } = await runProgram('systemd-analyze', ['verify', 'config/matinee.service']);
  assert.equal(status, 0, stderr);
  assert.doesNotMatch(stderr, /matinee\.service/);
});
