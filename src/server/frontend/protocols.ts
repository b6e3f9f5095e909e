import type { Settings } from '../../config/settings.ts';
import type { Listen } from '../../listeners/interface.ts';

export type ProtocolName = 'ssh' | 'telnet' | 'http';

/**
 * Each protocol's port is the setting of its name, such as `sshPort`. Its code is loaded only if that port is on.
 * @internal The package exports `Ports`, and its users must not need the listeners' types, among them ssh2's.
 */
export const PROTOCOLS: Record<ProtocolName, () => Promise<Listen>> = {
  ssh: async () => (await import('../../listeners/ssh/listener.ts')).listenSsh,
  telnet: async () => (await import('../../listeners/telnet/listener.ts')).listenTelnet,
  http: async () => (await import('../../listeners/web/listener.ts')).listenWeb,
};

export type ClientPorts = { readonly [Name in ProtocolName]: number | undefined };

/** The ports that are open. One that is turned off is undefined. */
export interface Ports extends ClientPorts {
  readonly admin: number | undefined;
}

/** Calls `open` for each protocol that is on, one after another. It resolves to the port that it really got. */
export async function openEachPort(
  settings: Settings,
  open: (protocol: ProtocolName, port: number) => Promise<number>,
): Promise<ClientPorts> {
  const ports: Partial<Record<ProtocolName, number>> = {};
  for (const protocol of Object.keys(PROTOCOLS) as ProtocolName[]) {
    const port = settings[`${protocol}Port`];
    ports[protocol] = port === undefined ? undefined : await open(protocol, port);
  }
  return ports as ClientPorts;
}
