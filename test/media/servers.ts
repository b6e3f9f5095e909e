import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer as createHttpServer, type RequestListener } from 'node:http';
import { createServer as createHttpsServer, type ServerOptions } from 'node:https';
import { type AddressInfo, connect, createServer, type Server, type Socket } from 'node:net';
import { join } from 'node:path';
import type { TestContext } from 'node:test';
import type { Child } from '../../src/media/child-process.ts';
import { ffmpeg } from '../support/clips.ts';
import { until } from '../support/wait.ts';

export interface Mock {
  readonly url: string;
  /** Drops every connection, and goes on listening. */
  cut(): void;
}

async function listen(t: TestContext, server: Server, scheme: string): Promise<Mock> {
  const sockets = new Set<Socket>();
  const cut = () => {
    for (const socket of sockets) socket.destroy();
  };
  server.on('connection', (socket) => sockets.add(socket.on('error', () => {})));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.after(() => {
    server.close();
    cut();
  });
  return { url: `${scheme}://127.0.0.1:${(server.address() as AddressInfo).port}`, cut };
}

export function serveHttp(t: TestContext, answer: RequestListener): Promise<Mock> {
  return listen(t, createHttpServer(answer), 'http');
}

export function serveHttps(t: TestContext, identity: ServerOptions, answer: RequestListener): Promise<Mock> {
  return listen(t, createHttpsServer(identity, answer), 'https');
}

/** Answers with the files of a folder. */
export function files(folder: string, { ranges = true } = {}): RequestListener {
  return (request, response) => {
    let bytes: Buffer;
    try {
      bytes = readFileSync(join(folder, decodeURIComponent(new URL(request.url ?? '', 'http://127.0.0.1').pathname)));
    } catch {
      return void response.writeHead(404).end();
    }
    const from = ranges ? Number(/\d+/.exec(request.headers.range ?? '')?.[0] ?? 0) : 0;
    response.setHeader('content-length', Math.max(0, bytes.length - from));
    if (ranges) response.writeHead(206, { 'content-range': `bytes ${from}-${bytes.length - 1}/${bytes.length}` });
    response.end(bytes.subarray(from));
  };
}

/** Sends a clip at its own pace, again and again, until the client leaves. */
export function broadcast(client: Socket, clip: string, output: readonly string[]): Child {
  const child = ffmpeg.start(['-re', '-stream_loop', '-1', '-i', clip, '-c', 'copy', ...output]);
  client.once('close', () => child.stop());
  return child;
}

/** As much of RTSP as a player needs from a camera: one H.264 stream, interleaved with the requests. */
export function serveRtsp(t: TestContext, clip: string): Promise<Mock> {
  const sdp = 'v=0\r\ns=Camera\r\nt=0 0\r\nm=video 0 RTP/AVP 96\r\na=rtpmap:96 H264/90000\r\na=control:video\r\n';
  const play = async (client: Socket) => {
    const relay = createSocket('udp4').on('message', (packet) => {
      const isReport = packet[1] === 200;
      client.write(Buffer.concat([Buffer.of(36, Number(isReport), packet.length >> 8, packet.length & 255), packet]));
    });
    await once(relay.bind(0, '127.0.0.1').unref(), 'listening');
    const { port } = relay.address();
    const output = ['-bsf:v', 'h264_mp4toannexb', '-f', 'rtp', `rtp://127.0.0.1:${port}?rtcpport=${port}`];
    await broadcast(client, clip, output).exited;
    relay.close();
  };
  const server = createServer((client) => {
    client.on('data', (data) => {
      const [, method, sequence] = /^([A-Z_]+) .*?CSeq: (\d+)/s.exec(data.toString('latin1')) ?? [];
      if (method === undefined) return;
      const body = method === 'DESCRIBE' ? sdp : '';
      const transport = method === 'SETUP' ? 'Transport: RTP/AVP/TCP;unicast;interleaved=0-1\r\n' : '';
      const headers = `CSeq: ${sequence}\r\nSession: 1\r\n${transport}Content-Length: ${body.length}`;
      client.write(`RTSP/1.0 200 OK\r\n${headers}\r\n\r\n${body}`);
      if (method === 'PLAY') void play(client);
    });
  });
  return listen(t, server, 'rtsp');
}

/** A port on loopback that was ours a moment ago, and where nothing listens. */
export async function vacantPort(): Promise<number> {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** ffmpeg's own RTMP server takes one client, so each is passed on to a new one. */
export function serveRtmp(t: TestContext, clip: string): Promise<Mock> {
  const server = createServer(async (client) => {
    const port = await vacantPort();
    broadcast(client, clip, ['-f', 'flv', '-listen', '1', `rtmp://127.0.0.1:${port}/live/key`]);
    const upstream = await until(() => {
      const socket = connect(port, '127.0.0.1');
      return once(socket, 'connect').then(
        () => socket,
        () => undefined,
      );
    });
    client.pipe(upstream.on('error', () => {})).pipe(client);
  });
  return listen(t, server, 'rtmp');
}
