import type { NatsConnection } from '@nats-io/transport-node';
import type { Logger } from 'pino';
import type { GenericSchema } from 'valibot';
import { errorMessage } from '../../terminal/safe-text.ts';
import type { NatsOptions } from './client-options.ts';
import { connectToNats, disconnect } from './connect.ts';
import { Packer, Unpacker, WireError } from './framing.ts';
import { checked } from './protocol.ts';

// The client queues without limit, so nothing is sent while a round trip has been under way for this long.
const CONGESTED_MS = 1500;
const PROBE_MS = 500;
const CLOSE_GRACE_MS = 200;
// An origin of another version sends several messages a second, all refused for the same cause.
const REPEAT_COMPLAINT_MS = 30_000;

/** Messages of any size over NATS, checked as they arrive. Any of them may be lost, but none overtakes another. */
export class Bus<Outgoing extends { readonly type: string }, Incoming> {
  readonly #packer = new Packer();
  readonly #prefix: string;
  readonly #schema: GenericSchema<Incoming>;
  readonly #log: Logger;
  readonly #complaints = new Set<string>();
  #connection: NatsConnection | undefined;
  #connected = true;
  #probe: NodeJS.Timeout | undefined;
  #probedAtMs: number | undefined;

  /** Rejects with a line to show: a `RangeError` when the options are at fault. */
  static async open<Outgoing extends { readonly type: string }, Incoming>(
    options: NatsOptions,
    schema: GenericSchema<Incoming>,
    log: Logger,
  ): Promise<Bus<Outgoing, Incoming>> {
    const bus = new Bus<Outgoing, Incoming>(options.subject, schema, log);
    bus.#connection = await connectToNats(options, log, (connected) => {
      bus.#connected = connected;
      bus.#probedAtMs = undefined;
    });
    bus.#probe = setInterval(() => void bus.#sendProbe(), PROBE_MS);
    return bus;
  }

  private constructor(prefix: string, schema: GenericSchema<Incoming>, log: Logger) {
    this.#prefix = prefix;
    this.#schema = schema;
    this.#log = log;
  }

  get id(): string {
    return this.#packer.sender;
  }

  get connected(): boolean {
    return this.#connected;
  }

  publish(subject: string, message: Outgoing): void {
    const connection = this.#connection;
    const congested = performance.now() - (this.#probedAtMs ?? Infinity) > CONGESTED_MS;
    if (!connection?.info || connection.isClosed() || !this.#connected || congested) return;
    for (const part of this.#packer.pack(message, connection.info.max_payload)) {
      connection.publish(`${this.#prefix}.${subject}`, part);
    }
  }

  /** Lasts until the returned function is called or the bus closes. `receive` may refuse with a `WireError`. */
  subscribe(name: string, receive: (message: Incoming, sender: string) => void): () => void {
    const subject = `${this.#prefix}.${name}`;
    const unpacker = new Unpacker();
    const subscription = this.#connection?.subscribe(subject, {
      // The client reads no more from its socket once a callback has thrown. Its own errors are logged as it reports them.
      callback: (failure, { data }) => {
        try {
          const unpacked = failure || !this.#connection ? undefined : unpacker.unpack(data);
          if (unpacked) receive(checked(this.#schema, unpacked.message), unpacked.sender);
        } catch (error) {
          if (error instanceof WireError) this.#complain(subject, error);
          else this.#log.error({ err: error, subject }, 'a message from NATS could not be handled');
        }
      },
    });
    return () => subscription?.unsubscribe();
  }

  #complain(subject: string, error: unknown): void {
    const cause = errorMessage(error);
    if (this.#complaints.has(cause)) return;
    this.#complaints.add(cause);
    setTimeout(() => this.#complaints.delete(cause), REPEAT_COMPLAINT_MS).unref();
    this.#log.error({ subject, cause }, 'refused a message from NATS');
  }

  /** Resolves when all that the server had queued for this process has arrived, or the connection is lost. */
  async drained(): Promise<void> {
    await this.#connection?.flush().catch(() => {});
  }

  async close(): Promise<void> {
    const connection = this.#connection;
    this.#connection = undefined;
    clearInterval(this.#probe);
    if (connection) await disconnect(connection, CLOSE_GRACE_MS);
  }

  async #sendProbe(): Promise<void> {
    if (this.#probedAtMs !== undefined || !this.#connected) return;
    this.#probedAtMs = performance.now();
    await this.drained();
    this.#probedAtMs = undefined;
  }
}
