import { once } from 'node:events';
import type { Server } from 'node:net';
import { errorMessage } from '../../terminal/safe-text.ts';
import { errorCode, ListenerError } from '../error.ts';

export interface Endpoint {
  readonly host: string;
  /** 0 takes any free port. */
  readonly port: number;
}

// A premiere's audience arrives all at once; the kernel lowers this to its own limit.
const BACKLOG = 4096;
const NO_SUCH_ADDRESS = ['EADDRNOTAVAIL', 'EAFNOSUPPORT', 'ENOTFOUND', 'EAI_AGAIN'];

/** Listens, and resolves to the port. `name` is the one in the setting: `ssh` for `--ssh-port`. */
export async function bindPort(server: Server, name: string, { host, port }: Endpoint): Promise<number> {
  try {
    await once(server.listen({ host, port, backlog: BACKLOG }), 'listening');
  } catch (error) {
    throw new ListenerError(`cannot listen for ${name} on ${host} port ${port}: ${explain(error, name)}`, {
      cause: error,
    });
  }
  const address = server.address();
  return typeof address === 'object' && address ? address.port : port;
}

function explain(error: unknown, name: string): string {
  const code = errorCode(error) ?? '';
  const another = `or choose another with --${name}-port`;
  if (code === 'EADDRINUSE') return `the port is already in use; stop the program that has it, ${another}`;
  if (code === 'EACCES') return `permission denied; a port below 1024 needs CAP_NET_BIND_SERVICE, ${another}`;
  if (!NO_SUCH_ADDRESS.includes(code)) return errorMessage(error);
  return `this machine has no such address; check --${name === 'admin' ? 'admin-host' : 'host'}`;
}
