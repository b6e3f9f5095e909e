// The lines that a viewer types for sound. `npm run bench -- --only sync` measures each with its player.
import { sshArguments } from './join-lines.ts';

/** How a viewer reaches the server. */
export interface SoundAddress {
  readonly host: string;
  /** Undefined when SSH is off. */
  readonly sshPort: number | undefined;
  /** The SSH user name, which chooses the room. */
  readonly user?: string | undefined;
  /** The room's sound over HTTP. */
  readonly audioUrl?: string | undefined;
}

export interface SoundLines {
  readonly purpose: string;
  /** One for each player, best first. */
  readonly lines: readonly string[];
}

/** Each with the flags that keep it from reading ahead, and from touching the terminal. */
const PLAYERS = [
  'mpv --no-terminal --profile=low-latency --cache=no',
  'ffplay -v quiet -nodisp -autoexit -probesize 32 -f mp3',
];

/** A word as a shell must be given it. */
function shellWord(word: string): string {
  return /^[\w@+=:,./%-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

export function soundLines({ host, sshPort, user, audioUrl }: SoundAddress): SoundLines[] {
  // A user name is the client's own text. One that ssh could take for a flag is left out.
  const target = shellWord(user && /^\w[\w+=.-]*$/.test(user) ? `${user}@${host}` : host);
  const piped = (command: string): string[] => PLAYERS.map((player) => `${command} | ${player} -`);
  const bySsh = (server: string): SoundLines[] => [
    { purpose: 'Picture and sound together', lines: piped(`ssh -t ${server} av`) },
    { purpose: 'Only the sound, beside another terminal', lines: piped(`ssh ${server} audio`) },
  ];
  const byHttp = (url: string): SoundLines[] => [
    { purpose: 'Only the sound, without ssh', lines: PLAYERS.map((player) => `${player} ${shellWord(url)}`) },
  ];
  return [
    ...(sshPort === undefined ? [] : bySsh(sshArguments(sshPort, target))),
    ...(audioUrl ? byHttp(audioUrl) : []),
  ];
}
