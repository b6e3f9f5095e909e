// The process that `--workers` starts several of: one front of house, with everything else reached by message.
import cluster from 'node:cluster';
import { PrimaryLink } from '../../relay/workers/link-to-primary.ts';
import { GOODBYE } from '../server.ts';
import { LocalFront } from './in-process.ts';
import type { WorkerMethods } from './workers.ts';

// For when there is no primary left to kill a worker that lingers.
const GOODBYE_DEADLINE_MS = 3000;

const methods: WorkerMethods = {
  async open(config) {
    log.level = config.settings.logLevel;
    await front.open(upstream.booth, config);
    process.on('uncaughtException', (error) => log.error({ err: error }, 'an unexpected error was ignored'));
  },
  apply(config) {
    log.level = config.settings.logLevel;
    front.apply(config);
  },
  setMaxBandwidth: (bytesPerSecond) => front.setMaxBandwidth(bytesPerSecond),
  metrics: () => front.metrics(),
  close(goodbye) {
    if (closing) return;
    closing = true;
    setTimeout(() => process.exit(1), GOODBYE_DEADLINE_MS);
    void front.close(goodbye).then(() => process.exit(0));
  },
};

const upstream: PrimaryLink = new PrimaryLink({ roster: () => front.roster, methods });
const { rooms, admission: boxOffice, log } = upstream;
const front = new LocalFront({ rooms, boxOffice, log, roster: rooms });
let closing = false;

// A terminal sends these to the whole process group. They are the primary's to act on.
for (const signal of ['SIGINT', 'SIGHUP']) process.on(signal, () => {});
process.on('SIGTERM', () => methods.close(GOODBYE));
cluster.worker?.on('disconnect', function (this: { exitedAfterDisconnect: boolean }) {
  // Or node:cluster would exit at once when the primary dies, and leave every viewer's terminal as it is.
  this.exitedAfterDisconnect = true;
  methods.close(GOODBYE);
});
upstream.connect();
