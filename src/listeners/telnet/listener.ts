import type { Refusal } from '../box-office.ts';
import type { Arrival, Door, Listener } from '../door.ts';
import { hangUp } from '../hang-up.ts';
import type { Endpoint } from '../port.ts';
import { throttle } from '../throttle.ts';
import type { Usher } from '../usher.ts';
import { TelnetConnection } from './connection.ts';

export interface TelnetOptions extends Endpoint {
  readonly door: Door;
  readonly usher: Pick<Usher, 'viewer'>;
}

function refuse({ reason }: Refusal): string {
  return `Sorry, ${reason}.\r\n`;
}

/** Lets in telnet clients and netcat. Rejects with a `ListenerError` when the port cannot be had. */
export function listenTelnet({ door, usher, host, port }: TelnetOptions): Promise<Listener> {
  async function welcome(arrival: Arrival): Promise<void> {
    const { socket } = arrival;
    const answer = await arrival.admit();
    if (!socket.writable) return;
    if ('release' in answer) {
      new TelnetConnection(arrival, (connection) => usher.viewer(connection));
    } else {
      socket.write(refuse(answer));
      throttle(socket);
      await hangUp(socket);
    }
  }
  return door.listen({
    name: 'telnet',
    host,
    port,
    refuse,
    welcome: (arrival) => welcome(arrival).catch(arrival.expel),
  });
}
