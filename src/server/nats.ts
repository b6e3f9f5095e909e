// Joins an origin or an edge to NATS. It is loaded only when `--nats` is given.
import { once } from 'node:events';
import { isDeepStrictEqual } from 'node:util';
import { readSettingsFile } from '../config/load.ts';
import { SettingsError } from '../config/setting.ts';
import type { Settings } from '../config/settings.ts';
import type { Bans } from '../listeners/admission/bans.ts';
import type { Ffmpeg } from '../media/ffmpeg.ts';
import { checkEncoder } from '../relay/h264/encoder.ts';
import { Bus } from '../relay/nats/bus.ts';
import { clientOptions, type NatsOptions, type Secret } from '../relay/nats/client-options.ts';
import { Edge } from '../relay/nats/edge.ts';
import { Origin } from '../relay/nats/origin.ts';
import type { ToEdge, ToOrigin } from '../relay/nats/protocol.ts';
import { TO_EDGE, TO_ORIGIN } from '../relay/nats/protocol.ts';
import type { FrontendParts } from './frontend/interface.ts';
import type { LiveConfig } from './live-config.ts';

const NO_REMOTE_BOOTH = { status: 1, output: 'the origin has no remote booth; start it with --operators' } as const;
// Long enough to hear an origin that is there, so that the start-up text can say what is on.
const FIRST_MESSAGE_MS = 1200;

/** Offers an origin's rooms and booth to edges, and tells them of its bans and each room's picture settings. */
export async function publishToEdges(
  parts: FrontendParts,
  config: LiveConfig,
  bans: Bans,
  ffmpeg: Ffmpeg,
): Promise<{ sendPolicy(): void; close(): Promise<void> }> {
  await checkEncoder(ffmpeg);
  const bus = await Bus.open<ToEdge, ToOrigin>(await natsOptionsOf(config.settings), TO_ORIGIN, parts.log);
  const origin = new Origin({
    ...parts,
    bus,
    ffmpeg,
    booth: { run: async (line) => (config.current.operators ? parts.booth.run(line) : NO_REMOTE_BOOTH) },
    policy() {
      const qualities = config.settings.rooms.map(({ name, quality, glyphs, pixels }) => ({
        room: name,
        quality,
        glyphs,
        pixels,
      }));
      return { type: 'policy', qualities, bans: bans.list.map(({ target }) => target) };
    },
  });
  config.on('change', () => {
    origin.sendPolicy();
    origin.reloadEdges();
  });
  return {
    sendPolicy: () => origin.sendPolicy(),
    close() {
      origin.close();
      return bus.close();
    },
  };
}

/** Puts an edge under its origin's bans, qualities and reloads. `heard` resolves at its first word, or soon without. */
export async function followOrigin(
  parts: Pick<FrontendParts, 'roster' | 'log'>,
  config: LiveConfig,
  bans: Bans,
  ffmpeg: Ffmpeg,
): Promise<{ edge: Edge; heard: Promise<unknown> }> {
  const bus = await Bus.open<ToOrigin, ToEdge>(await natsOptionsOf(config.settings), TO_EDGE, parts.log);
  const edge = new Edge(bus, ffmpeg, parts.log);
  const [defaults] = config.settings.rooms;
  edge.roster = parts.roster;
  edge.on('policy', ({ bans: targets, qualities }) => {
    bans.replace(targets.map((target) => ({ target })));
    const [first = defaults, ...rest] = qualities.map(({ room, quality, glyphs, pixels = defaults.pixels }) => ({
      ...defaults,
      name: room,
      quality,
      glyphs,
      pixels,
    }));
    if (!isDeepStrictEqual([first, ...rest], config.settings.rooms)) config.setRooms([first, ...rest]);
  });
  // A reload that fails has been logged.
  edge.on('reload', () => config.reload().catch(() => {}));
  const heard = once(edge, 'policy', { signal: AbortSignal.timeout(FIRST_MESSAGE_MS) }).catch(() => {});
  return { edge, heard };
}

async function readSecret(file: string | undefined): Promise<Secret | undefined> {
  return file === undefined ? undefined : { file, text: (await readSettingsFile(file)).text };
}

/** Reads the files that the settings name, and throws a `SettingsError` for whatever can be seen to be wrong. */
export async function natsOptionsOf(settings: Settings): Promise<NatsOptions> {
  const options = {
    urls: settings.nats,
    subject: settings.natsSubject,
    user: settings.natsUser,
    password: settings.natsPassword,
    token: settings.natsToken,
    creds: await readSecret(settings.natsCreds),
    nkey: await readSecret(settings.natsNkey),
    ca: await readSecret(settings.natsTlsCa),
    cert: await readSecret(settings.natsTlsCert),
    key: await readSecret(settings.natsTlsKey),
  };
  try {
    clientOptions(options);
  } catch (error) {
    throw error instanceof RangeError ? new SettingsError(error.message) : error;
  }
  return options;
}
