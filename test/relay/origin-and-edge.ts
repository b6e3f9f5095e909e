// An origin and its edges in this process, with real NATS and real ffmpeg between them.
import { EventEmitter } from 'node:events';
import type { TestContext } from 'node:test';
import { pino } from 'pino';
import type { Frame } from '../../src/media/frame.ts';
import { Bus } from '../../src/relay/nats/bus.ts';
import type { NatsOptions } from '../../src/relay/nats/client-options.ts';
import { Edge } from '../../src/relay/nats/edge.ts';
import { Origin } from '../../src/relay/nats/origin.ts';
import type { ToEdge, ToOrigin } from '../../src/relay/nats/protocol.ts';
import { TO_EDGE, TO_ORIGIN } from '../../src/relay/nats/protocol.ts';
import { JointRoster } from '../../src/relay/rosters.ts';
import type { Feed } from '../../src/screening/feed.ts';
import { ffmpeg } from '../support/clips.ts';
import { until } from '../support/wait.ts';

/** A logger, and a way to wait for one of its lines. */
export function recordedLog() {
  const lines: string[] = [];
  const logged = (wanted: RegExp) =>
    until(
      () => lines.find((line) => wanted.test(line)),
      () => `${wanted} in this log:\n${lines.join('')}`,
    );
  return { lines, logged, log: pino({}, { write: (line) => void lines.push(line) }) };
}

export function via(url: string, more: Partial<NatsOptions> = {}): NatsOptions {
  return { urls: [url], subject: 'matinee', ...more };
}

export function oneRoom(feed: Feed) {
  const room = {
    name: 'main',
    hidden: false,
    needsCode: false,
    feed,
    openPrivate: () => Promise.reject(new Error('none')),
  };
  return Object.assign(new EventEmitter<{ change: [] }>(), { list: () => [room] });
}

/** With one room, `main`. */
export async function startOrigin(t: TestContext, options: NatsOptions, feed: Feed) {
  const { log, ...lines } = recordedLog();
  const bus = await Bus.open<ToEdge, ToOrigin>(options, TO_ORIGIN, log);
  const roster = new JointRoster();
  const origin = new Origin({
    bus,
    roster,
    ffmpeg,
    log,
    rooms: oneRoom(feed),
    booth: { run: async (line) => ({ status: 0, output: `ran ${line}` }) },
    policy: () => ({ type: 'policy', qualities: [], bans: [] }),
  });
  const close = () => {
    origin.close();
    return bus.close();
  };
  t.after(close);
  return { bus, roster, close, ...lines };
}

/** Resolves once it has the room. */
export async function startEdge(t: TestContext, options: NatsOptions) {
  const { log, ...lines } = recordedLog();
  const bus = await Bus.open<ToOrigin, ToEdge>(options, TO_EDGE, log);
  const edge = new Edge(bus, ffmpeg, log);
  t.after(() => edge.close());
  const [room] = await until(() => edge.rooms.list()[0]?.feed.status().title && edge.rooms.list(), 'the rooms');
  return { edge, bus, room, feed: room.feed, ...lines };
}

/** Snow, which no codec can squeeze, under the bars that `frameNumber` reads. */
export function numberedFrame(number: number, width = 320, height = 180): Frame {
  const rgb = new Uint8Array(3 * width * height);
  let seed = number + 1;
  for (let at = 0; at < rgb.length; at++) {
    const bit = Math.floor((12 * ((at / 3) % width)) / width);
    seed = (Math.imul(seed, 1664525) + 1013904223) | 0;
    rgb[at] = at < rgb.length / 2 ? 255 * ((number >> bit) & 1) : 96 + (seed >>> 26);
  }
  return { width, height, rgb };
}

/** Shows numbered frames at 25 fps until it is stopped, or the test ends. */
export function playNumbered(t: TestContext, feed: Feed & { frame: Frame }) {
  const film = { number: 0, stop: () => clearInterval(timer) };
  const timer = setInterval(() => {
    feed.frame = numberedFrame(++film.number);
    feed.emit('frame', feed.frame);
  }, 40);
  t.after(film.stop);
  return film;
}
