// Puts a server together. An origin plays its own rooms; an edge gets them from an origin, through NATS.

import type { Logger } from 'pino';
import type { Registry } from 'prom-client';
import { type Booth, createBooth } from '../booth/booth.ts';
import { SettingsError } from '../config/setting.ts';
import type { Settings } from '../config/settings.ts';
import { Invitations } from '../listeners/admission/invitations.ts';
import { Seats } from '../listeners/admission/seats.ts';
import { type Ffmpeg, findFfmpeg } from '../media/ffmpeg.ts';
import type { Source } from '../media/film.ts';
import { JointRoster } from '../relay/rosters.ts';
import { LocalRooms } from '../screening/local-rooms.ts';
import type { Rooms } from '../screening/room-interface.ts';
import type { Roster } from '../viewer/roster-interface.ts';
import { listenAdmin } from './admin-port.ts';
import type { Frontend, FrontendParts } from './frontend/interface.ts';
import type { Ports } from './frontend/protocols.ts';
import { type ConfigSource, LiveConfig } from './live-config.ts';
import { allMetrics } from './metrics.ts';
import { missingSubtitles, roomsConfigOf } from './room-config.ts';
import { Shutdown } from './shutdown.ts';
import { type SavedState, StateFile } from './state-file.ts';

export interface StartOptions extends ConfigSource {
  /** Sources by room, in place of those in the settings, which can only be texts. */
  readonly sources?: ReadonlyMap<string, readonly Source[]>;
}

export interface RunningServer<R extends Rooms = Rooms> {
  readonly config: LiveConfig;
  readonly rooms: R;
  /** An edge has none. */
  readonly invitations?: Invitations;
  readonly roster: Roster;
  readonly booth: Booth;
  readonly ports: Ports;
  close(): Promise<void>;
}

/** Resolves once the ports are open, and leaves nothing open when it rejects. */
export function startOrigin(options: StartOptions): Promise<RunningServer<LocalRooms>> {
  return Shutdown.onFailure(async (shutdown) => {
    const { settings, log } = options;
    const ffmpeg = await findFfmpeg(settings.ffmpeg);
    const counts = { decoderRestarts: 0 };

    const state = settings.state === undefined ? undefined : shutdown.first(await StateFile.open(settings.state, log));
    const saved = new Map(state?.saved.rooms.map((room) => [room.name, room]));
    const rooms = shutdown.last(
      new LocalRooms({ logger: log, onDecoderRestart: () => counts.decoderRestarts++ }, saved),
    );
    const configureRooms = (next: Settings): Promise<void> => rooms.apply(roomsConfigOf(next, ffmpeg, options.sources));
    await configureRooms(settings);
    const config = shutdown.first(await LiveConfig.load(options, configureRooms));
    const seats = createSeats(config, () => frontend);
    seats.bans.replace(state?.saved.bans ?? []);
    const invitations = createInvitations(config, state?.saved.codes);
    const roster = new JointRoster();
    const booth: Booth = createBooth({
      rooms,
      roster,
      log,
      queueRules: () => ({ folders: config.settings.mediaFolders, urls: config.settings.queueUrls }),
      bans: seats.bans,
      onBans: () => edges?.sendPolicy(),
      onChange: () => state?.flush(),
      invitations: () => invitations.list,
      reload: () => config.reload(),
    });

    const parts = {
      rooms,
      booth,
      roster,
      log,
      admission: seats,
      checkCode: invitations.check,
      audience: roster,
      follow: roster.follow,
    };
    const frontend: Frontend = shutdown.first(await createFrontend(parts, config));
    const nats = settings.nats.length > 0 ? await import('./nats.ts') : undefined;
    const edges = nats && shutdown.first(await nats.publishToEdges(parts, config, seats.bans, ffmpeg));
    const ports = await openPorts({ ...parts, settings, frontend, shutdown, counts });
    state?.keep(() => stateOf(rooms, seats, invitations));
    logAdvice(rooms, settings, ffmpeg, log);
    return { config, rooms, invitations, roster, booth, ports, close: shutdown.run };
  });
}

/** Resolves once the ports are open, whether or not an origin is heard, and leaves nothing open when it rejects. */
export function startEdge(options: StartOptions): Promise<RunningServer> {
  return Shutdown.onFailure(async (shutdown) => {
    const { settings, log } = options;
    if (settings.nats.length === 0) {
      throw new SettingsError('edge needs --nats URL: the NATS server that its origin uses');
    }
    const ffmpeg = await findFfmpeg(settings.ffmpeg);

    const config = shutdown.first(await LiveConfig.load(options));
    const seats = createSeats(config, () => frontend);
    const roster = new JointRoster();
    const { followOrigin } = await import('./nats.ts');
    const { edge, heard } = await followOrigin({ roster, log }, config, seats.bans, ffmpeg);
    const { rooms, booth, checkCode } = shutdown.last(edge);

    const follow = roster.followHereOr(edge.follow);
    const parts = { rooms, booth, roster, log, admission: seats, checkCode, audience: rooms, follow };
    const frontend: Frontend = shutdown.first(await createFrontend(parts, config));
    const ports = await openPorts({ ...parts, settings, frontend, shutdown, problem: () => edge.problem });
    await heard;
    if (edge.problem) log.warn({ subject: settings.natsSubject }, 'no origin is heard yet; viewers will wait for one');
    return { config, rooms, roster, booth, ports, close: shutdown.run };
  });
}

function stateOf(rooms: LocalRooms, seats: Seats, invitations: Invitations): SavedState {
  const codes = invitations.list.filter(({ auto }) => auto).map(({ room, code }) => ({ room, code }));
  return { rooms: rooms.save(), codes, bans: seats.bans.list };
}

function createSeats(config: LiveConfig, frontend: () => Frontend): Seats {
  const seats = new Seats(config.settings, { saturated: () => frontend().saturated });
  config.on('change', () => seats.configure(config.settings));
  return seats;
}

function createInvitations(config: LiveConfig, saved: SavedState['codes'] | undefined): Invitations {
  const invitations = new Invitations(saved);
  invitations.configure(config.settings.rooms);
  config.on('change', () => invitations.configure(config.settings.rooms));
  return invitations;
}

/** Each kind is loaded only when it is used: a primary needs no listeners, and a lone process no cluster. */
async function createFrontend(parts: FrontendParts, config: LiveConfig): Promise<Frontend> {
  const frontend =
    config.settings.workers > 1
      ? new (await import('./frontend/worker-pool.ts')).WorkerPool(parts, config.current)
      : new (await import('./frontend/single-process.ts')).SingleProcess(parts, config.current);
  config.on('change', () => frontend.configure(config.current));
  return frontend;
}

interface PortOptions extends FrontendParts {
  readonly settings: Settings;
  readonly frontend: Frontend;
  readonly shutdown: Shutdown;
  readonly counts?: { readonly decoderRestarts: number };
  /** Why `/healthz` should fail just now, if it should. */
  readonly problem?: () => string | undefined;
}

async function openPorts(options: PortOptions): Promise<Ports> {
  const { settings, frontend, shutdown, log } = options;
  const { adminHost: host, adminPort: port } = settings;
  const clientPorts = await frontend.listen();
  const metrics = async (): Promise<Registry> =>
    allMetrics(await frontend.metrics(), { ...options, ...options.counts });
  const problem = (): string | undefined => (shutdown.started ? 'closing' : options.problem?.());
  const admin = port === undefined ? port : shutdown.last(await listenAdmin({ host, port, metrics, problem, log }));
  const ports = { ...clientPorts, admin: admin?.port };
  log.info({ host: settings.host, ports }, 'open');
  return ports;
}

function logAdvice(rooms: LocalRooms, settings: Settings, ffmpeg: Ffmpeg, log: Logger): void {
  if (ffmpeg.advice) log.warn({ ffmpeg: ffmpeg.path }, ffmpeg.advice);
  for (const room of settings.rooms) {
    const film = rooms.screening(room.name)?.film;
    const warning = film && missingSubtitles(room, film);
    if (warning) log.warn({ room: room.name }, warning);
  }
}
