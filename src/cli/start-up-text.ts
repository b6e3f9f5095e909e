import { isIPv6 } from 'node:net';
import type { Settings } from '../config/settings.ts';
import type { Ports } from '../server/frontend/interface.ts';
import { safeText } from '../terminal/safe-text.ts';

export interface Premises {
  readonly settings: Pick<
    Settings,
    'host' | 'adminHost' | 'operators' | 'publicHost' | 'publicSshPort' | 'publicTelnetPort'
  >;
  readonly ports: Ports;
  readonly fingerprints: readonly { readonly type: string; readonly fingerprint: string }[];
  /** Each room's name, and what is on in it. */
  readonly bill: readonly (readonly [room: string, title: string])[];
  /** This machine's own name, for a server that listens on all its addresses. */
  readonly hostname: string;
}

const LOOPBACK = /^(127\.|::1$|localhost$)/;
const EVERYWHERE = /^(0\.0\.0\.0|::)$/;
const LABEL_COLS = 12;

function nameFor(address: string, hostname: string): string {
  if (address === '127.0.0.1') return 'localhost';
  return EVERYWHERE.test(address) ? hostname : address;
}

function url(host: string, port: number): string {
  return `http://${isIPv6(host) ? `[${host}]` : host}${port === 80 ? '' : `:${port}`}`;
}

function labelled(label: string, lines: readonly string[]): string[] {
  return lines.map((line, index) => `  ${(index === 0 ? label : '').padEnd(LABEL_COLS)}${safeText(line)}`);
}

/** What a server prints as it opens: what is on, and how to join. */
export function banner({ settings, ports, fingerprints, bill, hostname }: Premises): string[] {
  const host = settings.publicHost ?? nameFor(settings.host, hostname);
  const sshPort = ports.ssh && (settings.publicSshPort ?? ports.ssh);
  const telnetPort = ports.telnet && (settings.publicTelnetPort ?? ports.telnet);
  const ssh = sshPort === undefined ? [] : [sshPort === 22 ? 'ssh' : `ssh -p ${sshPort}`];
  const telnet = telnetPort === undefined ? [] : [`telnet ${host}${telnetPort === 23 ? '' : ` ${telnetPort}`}`];
  const web = ports.http === undefined ? [] : [url(host, ports.http)];
  const admin = ports.admin === undefined ? [] : [url(nameFor(settings.adminHost, hostname), ports.admin)];
  const several = bill.length > 1;
  return [
    'Matinee is open.',
    '',
    ...labelled(
      'Showing',
      bill.map(([room, title]) => (several ? `${room}: ${title}` : title)),
    ),
    ...labelled('Watch', [...ssh.map((line) => `${line} ${host}`), ...telnet, ...web]),
    ...labelled('One room', several ? ssh.map((line) => `${line} ${bill.at(-1)?.[0]}@${host}`) : []),
    ...labelled(
      'Listen',
      ssh.map((line) => `${line} ${host} audio | mpv -`),
    ),
    ...labelled('Booth', settings.operators ? ssh.map((line) => `${line} booth@${host}`) : []),
    ...labelled(
      'Host keys',
      fingerprints.map(({ type, fingerprint }) => `${fingerprint} (${type})`),
    ),
    ...labelled(
      'Metrics',
      admin.map((base) => `${base}/metrics`),
    ),
    '',
    ...(LOOPBACK.test(settings.host) ? ['Only this machine can join. To go public, add --host 0.0.0.0'] : []),
  ];
}
