import type { Arrival, Listener } from '../admission/gateway.ts';
import type { Refusal } from '../admission/seats.ts';
import type { ListenOptions } from '../interface.ts';
import { hangUp } from '../socket/graceful-close.ts';
import { throttle } from '../socket/input-throttle.ts';
import { TelnetConnection } from './connection.ts';

function refuse({ reason }: Refusal): string {
  return `Sorry, ${reason}.\r\n`;
}

/** Lets in telnet clients and netcat. Rejects with a `ListenerError` when the port cannot be had. */
export function listenTelnet({ gateway, router, host, port }: ListenOptions): Promise<Listener> {
  async function welcome(arrival: Arrival): Promise<void> {
    const { socket } = arrival;
    const answer = await arrival.admit();
    if (!socket.writable) return;
    if ('release' in answer) {
      new TelnetConnection(arrival, (connection) => router.viewer(connection));
    } else {
      socket.write(refuse(answer));
      throttle(socket);
      await hangUp(socket);
    }
  }
  return gateway.listen({
    name: 'telnet',
    host,
    port,
    refuse,
    welcome: (arrival) => welcome(arrival).catch(arrival.expel),
  });
}
