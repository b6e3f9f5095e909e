import { hostname } from 'node:os';
import { httpOrigin, isLoopback } from '../server/frontend/public-address.ts';
import type { RunningServer } from '../server/server.ts';
import { safeText } from '../terminal/safe-text.ts';

const EVERYWHERE = /^(0\.0\.0\.0|::)$/;
const LABEL_COLS = 12;

function nameFor(address: string): string {
  if (address === '127.0.0.1') return 'localhost';
  return EVERYWHERE.test(address) ? hostname() : address;
}

/** What a server prints once it is open: what is on, and how to join. */
export function startUpText({ config, ports, rooms }: RunningServer): string[] {
  const { settings, hostKeys } = config.current;
  const host = settings.publicHost ?? nameFor(settings.host);
  const sshPort = ports.ssh && (settings.publicSshPort ?? ports.ssh);
  const telnetPort = ports.telnet && (settings.publicTelnetPort ?? ports.telnet);
  const ssh = (rest: string): string[] => (sshPort ? [`ssh ${sshPort === 22 ? '' : `-p ${sshPort} `}${rest}`] : []);
  const telnet = telnetPort ? [`telnet ${host}${telnetPort === 23 ? '' : ` ${telnetPort}`}`] : [];
  const list = rooms.list();
  const several = list.length > 1;
  const sections: Record<string, string[]> = {
    Showing: list.map(({ name, title, feed }) => (several ? `${name}: ` : '') + (title ?? feed.status().title)),
    Watch: [...ssh(host), ...telnet, ...(ports.http ? [settings.publicUrl ?? httpOrigin(host, ports.http)] : [])],
    'One room': several ? ssh(`${list.at(-1)?.name}@${host}`) : [],
    Listen: ssh(`${host} audio | mpv -`),
    Booth: settings.operators ? ssh(`booth@${host}`) : [],
    'Host keys': hostKeys.map(({ type, fingerprint }) => `${fingerprint} (${type})`),
    Metrics: ports.admin ? [`${httpOrigin(nameFor(settings.adminHost), ports.admin)}/metrics`] : [],
  };
  const body = Object.entries(sections).flatMap(([label, lines]) =>
    lines.map((line, index) => `  ${(index === 0 ? label : '').padEnd(LABEL_COLS)}${safeText(line)}`),
  );
  const advice = isLoopback(settings.host) ? ['Only this machine can join. To go public, add --host 0.0.0.0'] : [];
  return ['Matinee is open.', '', ...body, '', ...advice];
}
