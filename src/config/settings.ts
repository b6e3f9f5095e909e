import type { Rows, ValuesOf } from './setting.ts';
import { INVITATION } from './table/invitation.ts';
import { LOOK, SPEAKER, STILL } from './table/local-terminal.ts';
import { CHAT, PICTURE, PIXELS, PLAYBACK, PROGRAMME, QUALITY, SUBTITLES } from './table/room.ts';
import { ADMISSION, BASICS, LISTENING, LOGGING, OPERATORS, ORIGIN_ONLY, SCALING } from './table/server.ts';

/** The table of settings, under the headings that help, the example file and the manual give them. */
export const SECTIONS: Readonly<Record<string, Rows>> = {
  General: { ...BASICS, ...LOGGING },
  Listening: LISTENING,
  Admission: ADMISSION,
  'Booth and private screenings': { ...OPERATORS, ...ORIGIN_ONLY },
  Scaling: SCALING,
  Programme: { ...PROGRAMME, ...PLAYBACK },
  Picture: { ...QUALITY, glyphs: LOOK.glyphs, ...PIXELS, ...PICTURE },
  Subtitles: SUBTITLES,
  Invitations: INVITATION,
  Chat: CHAT,
  'This terminal': { colors: LOOK.colors, ...SPEAKER, ...STILL },
};

export const EDGE_ROWS = { ...BASICS, ...LOGGING, ...LISTENING, ...ADMISSION, ...OPERATORS, ...SCALING };
export const SERVER_ROWS = { ...EDGE_ROWS, ...ORIGIN_ONLY };

/** What each room may set for itself. Set outside a room, these are every room's defaults. */
export const ROOM_ROWS = {
  ...PROGRAMME,
  ...PLAYBACK,
  ...QUALITY,
  glyphs: LOOK.glyphs,
  ...PIXELS,
  ...PICTURE,
  ...SUBTITLES,
  ...INVITATION,
  ...CHAT,
};

export const SERVE_ROWS = { ...SERVER_ROWS, ...ROOM_ROWS };

/** For the commands that draw in the terminal that they were started in. */
export const TERMINAL_ROWS = { ...LOOK, ...SPEAKER, ...STILL };

export const ALL_ROWS = { ...SERVE_ROWS, ...TERMINAL_ROWS };

export interface RoomSettings extends ValuesOf<typeof ROOM_ROWS> {
  readonly name: string;
}

/** Plain data, fit to send to another process as JSON. Paths are absolute. */
export interface Settings extends ValuesOf<typeof SERVER_ROWS & typeof TERMINAL_ROWS & typeof QUALITY> {
  readonly rooms: readonly [RoomSettings, ...RoomSettings[]];
}
