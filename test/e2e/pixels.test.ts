import assert from 'node:assert/strict';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type TestContext, test } from 'node:test';
import { startNats } from '../relay/nats-server.ts';
import { colourClip } from '../support/clips.ts';
import { decodeImage, inlineImages, kittyState } from '../support/images.ts';
import { needs } from '../support/programs.ts';
import { matinee, type RunningServer, startServer } from '../support/server.ts';
import { until } from '../support/wait.ts';

// The room that forbids real pixels has one of their words for its name.
const ROOMS = '[rooms.main]\n[rooms.pixels]\npixels = "off"\n';

function tempFile(t: TestContext, name: string, text: string): string {
  const folder = mkdtempSync(join(tmpdir(), 'matinee-pixels-'));
  t.after(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

async function servesByRoom(server: RunningServer) {
  const [allowed, refused] = ['main', 'pixels'].map((room) =>
    server.join('ssh', { user: `${room}+iterm-pixels`, record: true }),
  );
  await refused.shows('Real pixels are off in this room');
  await until(() => inlineImages(allowed.recorded().toString('latin1')).length > 3, 'a run of images');
  assert.deepEqual(inlineImages(refused.recorded().toString('latin1')), []);
}

test('workers send real pixels in the rooms that allow them', async (t) => {
  await servesByRoom(await startServer(t, ['--config', tempFile(t, 'matinee.toml', ROOMS), '--workers', '2']));
});

test('an edge sends real pixels in the rooms that its origin allows', needs('nats-server'), async (t) => {
  const flags = ['--nats', (await startNats(t)).url];
  await startServer(t, ['--config', tempFile(t, 'matinee.toml', ROOMS), ...flags]);
  await servesByRoom(await startServer(t, flags, { verb: 'edge' }));
});

test('where the image encoder cannot load, viewers get cells and the log says why', async (t) => {
  const noAddons = tempFile(t, 'no-addons.cjs', "process.dlopen = () => { throw new Error('no addons here'); };");
  const server = await startServer(t, [], { env: { NODE_OPTIONS: `--require "${noAddons}"` } });
  const viewer = server.join('ssh', { user: 'iterm-pixels' });
  await Promise.all([viewer.shows('This server cannot make real pixels'), viewer.shows(/[▀▄]/)]);
  assert.match((await server.logged(/in place of real pixels/)).err.message, /npm package sharp/);
});

test('`frame` prints an image', async () => {
  const { stdout } = await matinee(['frame', await colourClip('red'), '--size', '40x12', '--glyphs', 'kitty-pixels']);
  const { files, placements } = kittyState(stdout);
  assert.equal(placements[0].c, '40');
  assert.ok((await decodeImage([...files.values()][0])).rgb[0] > 240);
});
