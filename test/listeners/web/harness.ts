import { once } from 'node:events';
import http from 'node:http';
import type { TestContext } from 'node:test';
import { WebSocket } from 'ws';
import { Gateway, type GatewayRules } from '../../../src/listeners/admission/gateway.ts';
import { type AdmissionLimits, Seats } from '../../../src/listeners/admission/seats.ts';
import type { PublicEndpoints } from '../../../src/listeners/interface.ts';
import type { CompressionMode } from '../../../src/listeners/shared-deflate.ts';
import { listenWeb } from '../../../src/listeners/web/listener.ts';
import type { Room } from '../../../src/screening/room-interface.ts';
import { LinkPreviews } from '../../../src/server/frontend/link-previews.ts';
import { webRoomAccess } from '../../../src/server/frontend/web-room-access.ts';
import { streamSound } from '../../../src/viewer/sound/stream.ts';
import { LOOPBACK } from '../../support/clients.ts';
import { Screen } from '../../support/screen.ts';
import { until } from '../../support/wait.ts';
import { log, openAudience } from '../../viewer/harness.ts';

export const FINGERPRINT = 'SHA256:0123456789abcdefghijklmnopqrstuvwxyzABCDE+/';

/** The start of an MP3 frame. */
export const MP3 = Buffer.from([0xff, 0xfb, 0x94, 0x00]);

/** Resolves once the half cell is near this colour. */
export function sees(screen: Screen, rgb: number[], x = 40, y = 20) {
  const near = () => screen.pixel(x, y).every((value, i) => Math.abs(value - rgb[i]) < 48);
  return until(near, () => `${rgb} in place of ${screen.pixel(x, y)}`);
}

interface SiteOptions {
  compression?: CompressionMode;
  admission?: Partial<AdmissionLimits>;
  gateway?: Partial<GatewayRules>;
  publicEndpoints?: Partial<PublicEndpoints>;
}

/** The web listener on a free port, with a real gateway, admission and audience. */
export async function openSite(t: TestContext, list: Room[], options: SiteOptions = {}) {
  const { audience, accessFor, reload } = openAudience(t, list);
  const admission = new Seats({ connectionsPerSecond: 1000, ...options.admission });
  const fingerprints = [{ type: 'ed25519', fingerprint: FINGERPRINT }];
  const previews = new LinkPreviews();
  const listen = (port: number) =>
    listenWeb({
      host: LOOPBACK,
      port,
      log,
      compression: () => options.compression ?? 'auto',
      gateway: new Gateway({ admission, log, ...options.gateway }),
      addListener: () => () => {},
      publicEndpoints: () => ({ sshPort: 2222, telnetPort: 2323, fingerprints, ...options.publicEndpoints }),
      pairPhone: async () => undefined,
      accessFor: (address) =>
        webRoomAccess(accessFor(address), {
          viewers: audience,
          previews,
          sound: { stream: streamSound },
          count: (room) => audience.count(room),
        }),
    });
  let listener = await listen(0);
  t.after(() => listener.close());
  const { port } = listener;

  /** Resolves at the headers. `body` grows as the rest arrives, and `whole` resolves to it at the end. */
  async function request(path: string, headers: http.OutgoingHttpHeaders = {}, method = 'GET') {
    const call = http.request({ host: LOOPBACK, port, path, headers, method, agent: false }).end();
    t.after(() => call.destroy());
    const [response] = (await once(call, 'response')) as [http.IncomingMessage];
    const chunks: Buffer[] = [];
    const body = () => Buffer.concat(chunks);
    response.on('data', (chunk) => chunks.push(chunk)).on('error', () => {});
    const whole = new Promise<string>((resolve) => response.on('close', () => resolve(body().toString())));
    return { status: response.statusCode, headers: response.headers, body, whole, leave: () => call.destroy() };
  }

  /** What the page does with its WebSocket. */
  function connect(
    path: string,
    { cols = 80, rows = 24, origin = undefined as string | undefined, headers = {} } = {},
  ) {
    const socket = new WebSocket(`ws://${LOOPBACK}:${port}${path}`, { origin, headers });
    t.after(() => socket.terminate());
    const peer = {
      socket,
      screen: new Screen({ cols, rows }),
      sound: [] as Buffer[],
      room: '',
      slots: {} as Record<string, string>,
      closed: new Promise<string>((resolve) => {
        socket.on('close', (code, reason) => resolve(`${code} ${reason}`.trim()));
        socket.on('error', (error) => resolve(error.message));
      }),
      type: (keys: string) => socket.send(Buffer.from(keys)),
      ask: (request: unknown) => socket.send(JSON.stringify(request)),
    };
    peer.screen.terminal.onData(peer.type);
    socket.on('message', (data: Buffer, binary) => {
      if (binary) return data[0] === 255 ? peer.sound.push(data) : peer.screen.write(data);
      const { room, slots } = JSON.parse(data.toString());
      Object.assign(peer, { room, slots: { ...peer.slots, ...slots } });
    });
    return peer;
  }

  return {
    port,
    url: `http://${LOOPBACK}:${port}`,
    audience,
    admission,
    request,
    connect,
    async restart() {
      await listener.close();
      listener = await listen(port);
    },
    reload,
  };
}
