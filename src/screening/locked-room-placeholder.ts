import type { Logger } from 'pino';
import { BaseFeed, BLANK_STATUS, type Feed, type Status } from './feed.ts';
import type { RoomMessage } from './message-channel.ts';
import type { Room } from './room-interface.ts';

/** It is closed from the start, and joined to no screening. */
class BlankFeed extends BaseFeed implements Feed {
  readonly frame = undefined;

  constructor(log: Logger) {
    super(log);
    this.close();
  }

  status(): Status {
    return { ...BLANK_STATUS, title: 'By invitation' };
  }

  subtitle(): string {
    return '';
  }

  watch(): () => void {
    return () => {};
  }

  listen(): () => void {
    return () => {};
  }

  protected state(): RoomMessage<'state'> {
    return { type: 'state', status: this.status(), cues: [] };
  }
}

const standIns = new WeakMap<Room, Room>();

/** What stands in for a room to those who lack its code: its name and nothing more. It is always the same object. */
export function lockedRoom(room: Room, log: Logger): Room {
  const standIn = standIns.get(room) ?? {
    name: room.name,
    title: undefined,
    hidden: false,
    needsCode: true,
    locked: true,
    feed: new BlankFeed(log),
    openPrivate: () => Promise.reject(new Error('This room is by invitation')),
  };
  standIns.set(room, standIn);
  return standIn;
}
