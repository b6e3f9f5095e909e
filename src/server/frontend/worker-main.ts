// The process that `--workers` starts several of. It runs a frontend, and reaches everything else by message.
import cluster from 'node:cluster';
import { JointRoster } from '../../relay/rosters.ts';
import { PrimaryLink } from '../../relay/workers/link-to-primary.ts';
import { SingleProcess } from './single-process.ts';
import type { WorkerMethods } from './worker-pool.ts';

// For when there is no primary left to kill a worker that lingers.
const GOODBYE_DEADLINE_MS = 3000;

const roster = new JointRoster();
let frontend: SingleProcess | undefined;
let closing = false;

const methods: WorkerMethods = {
  async listen(config, ports) {
    const { rooms, booth, admission, checkCode, log } = primary;
    log.level = config.settings.logLevel;
    const phones = { follow: roster.followHereOr(primary.follow), holdFeed: (id: string) => rooms.holdFeed(id) };
    frontend = new SingleProcess(
      { rooms, booth, admission, checkCode, log, roster, audience: rooms, ...phones },
      config,
    );
    await frontend.listen(ports);
    process.on('uncaughtException', (error) => log.error({ err: error }, 'an unexpected error was ignored'));
  },
  configure(config) {
    primary.log.level = config.settings.logLevel;
    frontend?.configure(config);
  },
  setMaxBandwidth: (bytesPerSecond) => frontend?.setMaxBandwidth(bytesPerSecond),
  metrics: async () => frontend?.metrics() ?? [],
  close() {
    if (closing) return;
    closing = true;
    setTimeout(() => process.exit(1), GOODBYE_DEADLINE_MS);
    void Promise.resolve(frontend?.close()).then(() => process.exit(0));
  },
};
const primary: PrimaryLink = new PrimaryLink({ roster: () => roster, methods });

// A terminal sends these to the whole process group. They are the primary's to act on.
for (const signal of ['SIGINT', 'SIGHUP']) process.on(signal, () => {});
process.on('SIGTERM', methods.close);
cluster.worker?.on('disconnect', function (this: { exitedAfterDisconnect: boolean }) {
  // Or node:cluster would exit at once when the primary dies, and leave every viewer's terminal as it is.
  this.exitedAfterDisconnect = true;
  methods.close();
});
primary.connect();
