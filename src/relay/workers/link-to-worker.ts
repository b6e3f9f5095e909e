import type { Worker } from 'node:cluster';
import type { Level, Logger } from 'pino';
import type { Booth } from '../../booth/booth.ts';
import type { Demand, OutpostMethods } from '../messages.ts';
import { RemoteRoster } from '../rosters.ts';
import { Rpc } from '../rpc.ts';
import { Leases, type Lender } from './leases.ts';
import type { PrimaryMethods, ToPrimary, ToWorker } from './protocol.ts';

export interface WorkerLinkOptions extends Lender {
  readonly booth: Booth;
  readonly log: Logger;
  /** `before` is what the worker wanted until now. */
  onReport(before: readonly Demand[]): void;
}

/** The primary's end of the channel to one worker, which answers `Methods` beside an outpost's own. */
export class WorkerLink<Methods> {
  readonly worker: Worker;
  readonly calls: Rpc<Methods & OutpostMethods>;
  readonly roster: RemoteRoster;
  readonly leases: Leases;
  demands: readonly Demand[] = [];
  /** The primary's heartbeats since the worker last spoke. */
  silence = 0;

  constructor(worker: Worker, options: WorkerLinkOptions) {
    const leases = new Leases(options);
    const methods: PrimaryMethods = {
      booth: (line) => options.booth.run(line),
      checkConnection: (address) => options.admission.checkConnection(address),
      admit: (seat, address) => leases.admit(seat, address),
      release: (seat) => leases.release(seat),
      openPrivate: (id, room) => leases.openPrivate(id, room),
      operate: (id, operation, args) => leases.operate(id, operation, args),
      command: (id, command) => leases.command(id, command),
      closePrivate: (id) => leases.closePrivate(id),
      log(line) {
        const { level, msg, ...fields }: { level: Level; msg: string } = JSON.parse(line);
        options.log[level]({ worker: worker.id, ...fields }, msg);
      },
    };
    this.worker = worker;
    this.leases = leases;
    this.calls = new Rpc((message) => this.send(message), methods);
    this.roster = new RemoteRoster(this.calls as Rpc<OutpostMethods>);
    worker.on('message', (message: ToPrimary) => {
      this.silence = 0;
      if (message.type !== 'report') return this.calls.receive(message);
      const before = this.demands;
      this.demands = message.demands;
      this.roster.update(message);
      options.onReport(before);
    });
  }

  send(message: ToWorker): void {
    // A channel that fails belongs to a worker that is dying, and its exit follows.
    if (this.worker.isConnected()) this.worker.send(message, () => {});
  }

  /** The worker has gone. */
  async close(): Promise<void> {
    this.calls.abandon('the worker has gone');
    await this.leases.recall();
  }
}
