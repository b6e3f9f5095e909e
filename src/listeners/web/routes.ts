import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Arrival } from '../admission/gateway.ts';
import type { Router } from '../interface.ts';
import { ASSET_PATH, type Assets, sendAsset } from './assets.ts';
import type { Bill } from './bill.ts';
import { CONTENT_SECURITY_POLICY, renderPage } from './markup.ts';
import { beginStream, HttpError, PLAIN_TEXT, refusalError, reply } from './reply.ts';
import { approachOf, clientName, readWish, type Wish, wantsPicture } from './request.ts';
import { HttpConnection, sendSound } from './streams.ts';

export interface Site {
  readonly assets: Assets;
  readonly router: Pick<Router, 'viewer'>;
  bill(): Bill;
}

export interface Exchange {
  readonly arrival: Arrival;
  readonly request: IncomingMessage;
  readonly response: ServerResponse;
}

function sendPage(bill: Bill, wish: Wish, { request, response }: Exchange): void {
  const room = bill.room(wish.room);
  const page = renderPage(bill, room?.name ?? '', bill.slots(room, approachOf(request)));
  const headers = { 'content-type': 'text/html; charset=utf-8', 'content-security-policy': CONTENT_SECURITY_POLICY };
  reply(response, 200, headers, Buffer.from(page));
}

/** Takes a seat and sends the headers. False when no body is to follow. */
async function openStream({ arrival, request, response }: Exchange, type: string): Promise<boolean> {
  if (request.method === 'HEAD') {
    beginStream(response, type);
    response.end();
    return false;
  }
  const ticket = await arrival.admit();
  if ('cause' in ticket) throw refusalError(ticket);
  if (!arrival.socket.writable) return false;
  beginStream(response, type);
  return true;
}

/** Answers one request. Rejects with an `HttpError` for one that cannot be met. */
export async function route(site: Site, exchange: Exchange): Promise<void> {
  const { arrival, request, response } = exchange;
  const { method, url = '', headers } = request;
  if (method !== 'GET' && method !== 'HEAD') throw new HttpError(405, 'the methods here are GET and HEAD');
  if (url.startsWith(ASSET_PATH)) return sendAsset(site.assets, request, response);

  const bill = site.bill();
  const names = bill.rooms.map(({ name }) => name);
  const wish = readWish(url, names);
  if (wish.audio) {
    const room = bill.room(wish.room);
    if (!room) throw new HttpError(503, 'no room is open');
    if (await openStream(exchange, 'audio/mpeg')) await sendSound(room, arrival.socket);
  } else if (!wantsPicture(headers, wish)) {
    sendPage(bill, wish, exchange);
  } else if (await openStream(exchange, PLAIN_TEXT)) {
    site.router.viewer(new HttpConnection(arrival, clientName(headers), wish));
  }
}
