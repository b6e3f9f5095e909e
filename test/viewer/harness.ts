import type { TestContext } from 'node:test';
import { pino } from 'pino';
import { Broadcaster } from '../../src/broadcast/broadcaster.ts';
import type { Room } from '../../src/screening/room-interface.ts';
import { Audience, type AudienceOptions } from '../../src/viewer/audience.ts';
import { RoomAccess } from '../../src/viewer/room-access.ts';
import { FakeFeed } from './fake-feed.ts';
import { MemoryConnection, type MemoryConnectionOptions } from './memory-connection.ts';

export const log = pino({ enabled: false });

export function roomOf(name: string, feed = new FakeFeed()) {
  const openPrivate: Room['openPrivate'] = () => Promise.reject(new Error('Private screenings are off.'));
  return { name, title: undefined as string | undefined, hidden: false, needsCode: false, feed, openPrivate };
}

/** An audience with a real broadcaster. No visit in it may fail, unless the test brings its own log. */
export function openAudience(t: TestContext, list: Room[], options: Partial<AudienceOptions> = {}) {
  const accessFor = (address: string) =>
    new RoomAccess({ rooms: { list: () => list }, checkCode: async () => [], log }, address);
  const broadcaster = new Broadcaster({});
  const faults: string[] = [];
  const strictLog = pino({ level: 'error' }, { write: (line) => faults.push(line) });
  const audience = new Audience({
    accessFor,
    broadcaster,
    log: strictLog,
    pictureOf: () => ({ quality: 'good' }),
    waysToSound: () => ({ commands: [], pages: { problem: 'no page' } }),
    ...options,
  });
  t.after(async () => {
    await audience.close('');
    broadcaster.close();
    if (faults.length > 0) throw new Error(faults.join(''));
  });
  return {
    audience,
    accessFor,
    join(viewerOptions: MemoryConnectionOptions = {}) {
      const viewer = new MemoryConnection(viewerOptions);
      audience.welcome(viewer);
      return viewer;
    },
    reload(next: Room[]) {
      list = next;
      audience.refresh();
    },
  };
}
