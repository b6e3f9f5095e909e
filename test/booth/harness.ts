import assert from 'node:assert/strict';
import type { TestContext } from 'node:test';
import { pino } from 'pino';
import { createBooth } from '../../src/booth/booth.ts';
import type { QueueRules } from '../../src/booth/commands/queue-allowlist.ts';
import { Bans } from '../../src/listeners/admission/bans.ts';
import { LocalRooms } from '../../src/screening/local-rooms.ts';
import { ffmpeg } from '../support/clips.ts';
import { log, openAudience } from '../viewer/harness.ts';

/** A booth over real screenings and a real audience. `programmes` are the rooms' sources, by name. */
export async function openBooth(t: TestContext, programmes: Record<string, string[]>, rules: Partial<QueueRules> = {}) {
  const localRooms = new LocalRooms({ logger: log });
  const rooms = Object.entries(programmes).map(([name, sources]) => ({ name, sources, film: { ffmpeg } }));
  await localRooms.apply({ rooms });
  const { audience, join } = openAudience(t, [...localRooms.list()]);
  t.after(() => localRooms.close());

  const state = { bans: new Bans(), logged: [] as string[], reload: async () => {} };
  const booth = createBooth({
    rooms: localRooms,
    roster: audience,
    log: pino({}, { write: (line) => state.logged.push(JSON.parse(line).command) }),
    queueRules: () => ({ folders: [], urls: [], ...rules }),
    reload: () => state.reload(),
    bans: state.bans,
    onBans() {},
    invitations: () => [],
  });

  /** The output of a command that must end with this status. */
  async function run(line: string, status = 0) {
    const result = await booth.run(line);
    assert.equal(result.status, status, `${line}: ${result.output}`);
    return result.output;
  }
  const report = async (room = 'main') => JSON.parse(await run(`status --json --room ${room}`)).rooms[0];
  return Object.assign(state, { booth, localRooms, audience, join, run, report });
}
