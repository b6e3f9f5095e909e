import { randomUUID } from 'node:crypto';
import type { Player, Transport, TransportSettings } from '../../screening/playback/player.ts';
import { errorMessage } from '../../terminal/safe-text.ts';
import type { RemoteRooms } from '../remote-rooms.ts';
import type { Rpc } from '../rpc.ts';
import type { Operation, PrimaryMethods } from './protocol.ts';

/**
 * A private screening that runs in the primary. An operation returns before the primary has tried it,
 * so one that cannot be done is announced on the screening instead of being thrown.
 */
export async function openRemotePlayer(room: string, rooms: RemoteRooms, calls: Rpc<PrimaryMethods>): Promise<Player> {
  const id = randomUUID();
  const feed = rooms.addFeed(id);
  try {
    await calls.call('openPrivate', [id, room]);
  } catch (error) {
    rooms.dropFeed(id);
    throw error;
  }

  const remote =
    (operation: Operation) =>
    (...args: unknown[]): void => {
      calls.call('operate', [id, operation, args]).catch((error) => feed.emit('announcement', errorMessage(error)));
    };
  const transport: Transport = {
    // The first state is sent before the reply to `openPrivate`.
    settings: () => feed.settings as TransportSettings,
    play: remote('play'),
    pause: remote('pause'),
    stop: remote('stop'),
    restart: remote('restart'),
    seek: remote('seek'),
    step: remote('step'),
    setSpeed: remote('setSpeed'),
    markIn: remote('markIn'),
    markOut: remote('markOut'),
    setLoop: remote('setLoop'),
    next: remote('next'),
    previous: remote('previous'),
    queue: (source) => calls.call('operate', [id, 'queue', [source]]),
    setSubtitles: remote('setSubtitles'),
    setVolume: remote('setVolume'),
    setMuted: remote('setMuted'),
    announce: remote('announce'),
  };
  return {
    feed,
    transport,
    send: (command) => calls.call('command', [id, command]),
    close() {
      rooms.dropFeed(id);
      return calls.call('closePrivate', [id]);
    },
  };
}
