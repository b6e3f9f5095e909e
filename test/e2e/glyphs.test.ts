import assert from 'node:assert/strict';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { test } from 'node:test';
import { startNats } from '../relay/nats-server.ts';
import { needs } from '../support/programs.ts';
import { watch } from '../support/screen.ts';
import { type RunningServer, startServer } from '../support/server.ts';

const EIGHTH = /[▁▂▃▅▆▇▉▊▋▍▎▏]/;
const SEXTANT = /[\u{1fb00}-\u{1fb3b}]/u;
const OCTANT = /[\u{1cd00}-\u{1cde5}]/u;

/** Two rooms that play the built-in reel. One has the name of a glyph set. */
function settingsFile(t, glyphs: string) {
  const folder = mkdtempSync(join(tmpdir(), 'matinee-glyphs-'));
  t.after(() => rmSync(folder, { recursive: true }));
  const path = join(folder, 'matinee.toml');
  const write = (word: string) =>
    writeFileSync(path, `glyphs = "${word}"\n[rooms.main]\n[rooms.blocks]\nglyphs = "sextant"\n`);
  write(glyphs);
  return { path, write };
}

async function drawsByRoom(server: RunningServer) {
  const [main, named] = ['main', 'blocks'].map((user) => server.join('ssh', { user }));
  await Promise.all([main.shows(OCTANT), named.shows(SEXTANT)]);
  return main;
}

test("each room's glyphs reach the workers, and follow a reload", needs('curl'), async (t) => {
  const file = settingsFile(t, 'octant');
  const server = await startServer(t, ['--config', file.path, '--workers', '2']);
  const main = await drawsByRoom(server);

  const curl = watch(t, { via: 'command', run: `curl -sN '${server.url('http', '/main?glyphs=blocks')}'` });
  await curl.shows(EIGHTH);
  assert.doesNotMatch(curl.text(), SEXTANT);
  assert.doesNotMatch(curl.text(), OCTANT);

  file.write('sextant');
  server.child.kill('SIGHUP');
  await main.shows(SEXTANT);
});

test("each room's glyphs reach an edge", needs('nats-server'), async (t) => {
  const flags = ['--nats', (await startNats(t)).url];
  await startServer(t, ['--config', settingsFile(t, 'octant').path, ...flags]);
  await drawsByRoom(await startServer(t, flags, { verb: 'edge' }));
});
