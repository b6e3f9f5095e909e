import type { Socket } from 'node:net';
import ssh2 from 'ssh2';
import type { AcceptedSocket } from '../admission/gateway.ts';
import type { Refusal } from '../admission/seats.ts';
import type { Listen } from '../interface.ts';
import { HANG_UP_MS } from '../socket/graceful-close.ts';
import { throttle } from '../socket/input-throttle.ts';
import { makeOffer } from './algorithms.ts';
import { type MeteredSocket, SshClient } from './client.ts';
import { chooseCompression } from './compression-negotiation.ts';
import { checkInternals, injectGreetedSocket, socketOf } from './ssh2-internals.ts';

const SOFTWARE = 'Matinee';
const VERSION_LINE = `SSH-2.0-${SOFTWARE}\r\n`;
const DISCONNECT = 1;
const TOO_MANY_CONNECTIONS = 12;

/** Our version line and a DISCONNECT in the clear: clients print its text, and it costs no key exchange. */
function refuse({ reason }: Refusal): Buffer {
  // length (4) | padding length (1) | message (1) | reason code (4) | text (4 + n) | language (4) | padding
  const text = Buffer.from(`Sorry, ${reason}.`);
  const unpadded = 18 + text.length;
  const packet = Buffer.alloc(8 * Math.ceil((unpadded + 4) / 8));
  packet.writeUInt32BE(packet.length - 4, 0);
  packet.writeUInt8(packet.length - unpadded, 4);
  packet.writeUInt8(DISCONNECT, 5);
  packet.writeUInt32BE(TOO_MANY_CONNECTIONS, 6);
  packet.writeUInt32BE(text.length, 10);
  packet.set(text, 14);
  return Buffer.concat([Buffer.from(VERSION_LINE), packet]);
}

/** Lets in SSH viewers, commands and operators. */
export const listenSsh: Listen = async (options) => {
  const { gateway, hostKeys, host, port } = options;
  const config = { ident: SOFTWARE, hostKeys: hostKeys.map(({ privateKey }) => privateKey) };
  await checkInternals(config);
  const acceptedSockets = new WeakMap<Socket, MeteredSocket>();
  const server = new ssh2.Server(config, (client, { header }) => {
    const accepted = acceptedSockets.get(socketOf(client));
    if (accepted) new SshClient(client, header.versions.software, accepted, options);
  });
  async function serve(accepted: AcceptedSocket): Promise<void> {
    const { socket } = accepted;
    socket.write(VERSION_LINE);
    const offer = makeOffer(hostKeys, await chooseCompression(socket, options.compression()));
    if (!socket.readable) return void socket.destroy();
    acceptedSockets.set(socket, { ...accepted, offer, charge: throttle(socket) });
    // ssh2 only half closes on what is not SSH, and would go on reading it.
    socket.once('finish', () => setTimeout(() => socket.destroy(), HANG_UP_MS).unref());
    injectGreetedSocket(server, socket);
  }
  return gateway.listen({
    name: 'ssh',
    host,
    port,
    refuse,
    takesOperators: () => options.operators() !== undefined,
    accept: (each) => serve(each).catch(each.drop),
  });
};
