// The three things that a page's WebSocket can be for: a terminal, a room's sound, and one viewer's sound.
import type { WebRoom, WebViewer } from '../interface.ts';
import { type PageFields, viewerSlots } from './page-fields.ts';
import type { PageContent, PageUpdate } from './page-session.ts';
import type { RequestHost } from './request.ts';
import type { WebSocketConnection } from './websocket-connection.ts';

function describeRoom(text: PageFields, room: WebRoom | undefined, host: RequestHost): PageUpdate {
  return { room: room?.name ?? '', code: room?.code, slots: text.slots(room, host) };
}

/** In the lobby, the page goes on describing the room that it was in last, or at first `name`. */
export function terminalContent(
  terminal: WebSocketConnection,
  viewer: WebViewer,
  name: string | undefined,
  pageFields: () => PageFields,
  host: RequestHost,
): PageContent {
  let lastRoom = name;
  return {
    terminal,
    describe() {
      const [text, screening] = [pageFields(), viewer.screening()];
      lastRoom = screening?.room ?? lastRoom;
      const update = describeRoom(text, text.room(lastRoom), host);
      if (!screening?.private) return update;
      const own = { playing: screening.status.state === 'playing' };
      return { ...update, own, slots: { ...update.slots, ...viewerSlots(screening) } };
    },
    streamSound: (sink) => viewer.streamSound(sink),
  };
}

export function roomSoundContent(room: WebRoom, pageFields: () => PageFields, host: RequestHost): PageContent {
  return {
    describe() {
      const text = pageFields();
      const now = text.room(room.name);
      return now?.name === room.name ? describeRoom(text, now, host) : `The room ${room.name} has closed.`;
    },
    streamSound: (sink) => room.streamSound(sink),
  };
}

/** A token gives what its viewer is watching, and nothing of any room. */
export function phoneContent(viewer: WebViewer): PageContent {
  return {
    describe: () => ({ slots: viewerSlots(viewer.screening()) }),
    streamSound: (sink) => viewer.streamSound(sink),
  };
}
