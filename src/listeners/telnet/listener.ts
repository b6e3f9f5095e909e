import type { Arrival, Gateway, Listener } from '../admission/gateway.ts';
import type { Refusal } from '../admission/seats.ts';
import type { Router } from '../router-interface.ts';
import type { Endpoint } from '../socket/bind-port.ts';
import { hangUp } from '../socket/graceful-close.ts';
import { throttle } from '../socket/input-throttle.ts';
import { TelnetConnection } from './connection.ts';

export interface TelnetOptions extends Endpoint {
  readonly door: Gateway;
  readonly usher: Pick<Router, 'viewer'>;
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
