import { CHAT_MODES } from '../../screening/chat/messages.ts';
import { type ChatRules, MAX_SLOW_SECONDS } from '../../screening/chat/state-and-rules.ts';
import { type MessageReport, tabulate, toJson } from '../report-format.ts';
import { UsageError } from './parser.ts';
import type { BoothCommand, CommandCall } from './types.ts';

/** Edits the chat of each room of the call, and names those rooms. */
function inEach({ rooms }: CommandCall, edit: (rules: ChatRules) => unknown): string {
  for (const { chat } of rooms) chat.change(edit);
  return rooms.map(({ room }) => room.name).join(', ');
}

function messages({ rooms, flagged }: CommandCall): string[] {
  const reports = rooms.flatMap(({ room, chat }) =>
    chat.rules.lines.map(
      ({ author, name, text }): MessageReport => ({ id: author.viewer, room: room.name, name, text }),
    ),
  );
  if (flagged) return toJson({ messages: reports });
  if (reports.length === 0) return ['Nothing has been said.'];
  return tabulate([['ID', 'ROOM', 'NAME', 'TEXT'], ...reports.map((it) => [it.id, it.room, it.name, it.text])]);
}

function chat(call: CommandCall): string[] {
  const mode = CHAT_MODES.find((each) => each === call.argument.toLowerCase());
  if (!mode) throw new UsageError(`"${call.argument}" is not a chat mode; the modes are ${CHAT_MODES.join(', ')}`);
  const where = inEach(call, (rules) => Object.assign(rules, { mode }));
  return [mode === 'reactions' ? `Only reactions are on in ${where}.` : `Chat is ${mode} in ${where}.`];
}

function slow(call: CommandCall): string[] {
  const slowSeconds = Number(/^(\d+)s?$/.exec(call.argument.replace(/^off$/i, '0'))?.[1]);
  if (!(slowSeconds <= MAX_SLOW_SECONDS)) {
    throw new UsageError(`slow takes whole seconds up to ${MAX_SLOW_SECONDS}, or 0 for off; not "${call.argument}"`);
  }
  const where = inEach(call, (rules) => Object.assign(rules, { slowSeconds }));
  return [slowSeconds ? `Each viewer may send a line every ${slowSeconds} s in ${where}.` : `Slow is off in ${where}.`];
}

async function silence(call: CommandCall): Promise<string[]> {
  const { server, rooms, argument: id } = call;
  const author = rooms.map(({ chat }) => chat.rules.authorOf(id)).find(Boolean);
  const viewer = author ?? (await server.roster.list()).find((each) => each.id === id);
  if (!viewer) throw new Error(`no viewer has the id "${id}"; the commands "messages" and "viewers" list them`);
  const count = rooms.reduce((sum, { chat }) => sum + chat.change((rules) => rules.silence(id, viewer.address)), 0);
  return [`Silenced viewer ${id}, and took down ${count} ${count === 1 ? 'line' : 'lines'}.`];
}

function unsilence(call: CommandCall): string[] {
  const { rooms, argument: id } = call;
  const silenced = new Set(rooms.flatMap(({ chat }) => chat.rules.silenced));
  if (!silenced.has(id))
    throw new Error(`"${id}" is not silenced; silenced are: ${[...silenced].join(', ') || 'none'}`);
  inEach(call, (rules) => rules.unsilence(id));
  return [`Viewer ${id} may speak again.`];
}

function clear(call: CommandCall): string[] {
  return [`Cleared the chat in ${inEach(call, (rules) => rules.clear())}.`];
}

/** Moderation. Each command covers every room, unless one is named. */
export const CHAT_COMMANDS: Readonly<Record<string, BoothCommand>> = {
  chat: { argument: CHAT_MODES.join('|'), summary: 'Choose what viewers may send', run: chat },
  messages: { flag: '--json', readOnly: true, summary: 'List the last lines of chat', run: messages },
  silence: { argument: 'ID', summary: "Take down a viewer's lines, and refuse more", run: silence },
  unsilence: { argument: 'ID', summary: 'Let a viewer speak again', run: unsilence },
  slow: { argument: 'SECONDS', summary: "Set the time between a viewer's lines; 0 is off", run: slow },
  clear: { summary: 'Take down all lines of chat', run: clear },
};
