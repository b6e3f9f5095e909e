import { createServer, type Server } from 'node:net';
import type { Settings } from '../config/settings.ts';
import { bindPort } from '../listeners/socket/bind-port.ts';
import type { Ports } from './ports.ts';

/**
 * Binds each port for a moment. One that is taken fails here, before any worker starts, and port 0
 * becomes a number, which a worker started later can ask for too.
 */
export async function settlePorts({ host, sshPort, telnetPort, httpPort }: Settings): Promise<Omit<Ports, 'admin'>> {
  const servers: Server[] = [];
  const settle = async (name: string, port: number | undefined): Promise<number | undefined> => {
    if (port === undefined) return undefined;
    const server = createServer((socket) => socket.destroy());
    servers.push(server);
    return bindPort(server, name, { host, port });
  };
  try {
    return {
      ssh: await settle('ssh', sshPort),
      telnet: await settle('telnet', telnetPort),
      http: await settle('http', httpPort),
    };
  } finally {
    await Promise.all(servers.map((server) => new Promise((resolve) => server.close(resolve))));
  }
}
