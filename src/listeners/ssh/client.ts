import type { AuthContext } from 'ssh2';
import type { Outlet } from '../../terminal/connection.ts';
import type { Arrival } from '../admission/gateway.ts';
import type { Router } from '../interface.ts';
import { clientText } from '../reported-terminal.ts';
import type { Charge } from '../socket/input-throttle.ts';
import { limitSendQueue } from '../socket/kernel-send-queue.ts';
import { authenticate, type Identity } from './authentication.ts';
import type { Operators } from './authorized-keys.ts';
import { SshConnection } from './connection.ts';
import type { ClientInside, SessionInside } from './internals.ts';
import { Session } from './session.ts';
import { SshTransport } from './transport.ts';

const MAX_SESSIONS = 4;
// A session starts with a whole picture. This allows a client two a second.
const BYTES_PER_SESSION = 16_384;
// An agent offers each of its keys in turn.
const MAX_AUTH_ATTEMPTS = 32;
const MAX_COMMAND_LENGTH = 4096;
// Smaller packets would make each frame cost hundreds of them.
const MIN_PACKET_BYTES = 1024;
// The booth's output may be read slowly, through a pager. The sound has a stall timeout of its own.
const COMMAND_PATIENCE_MS = 60_000;
// Clients hang up by themselves after their last session, and take it for a failure if we are first.
const PARTING_MS = 1000;
// Some BBS terminals are built on this, and drop the connection on a request that they do not know.
const TOUCHY_CLIENT = /cryptlib/i;
const NO_TERMINAL = 'Matinee needs a terminal: use ssh -t (or ssh -tt, when input is redirected).';
const KEY_REVOKED = 'Your key no longer opens the booth.';

export interface Reception {
  readonly router: Router;
  /** The operators' keys as they are now. Undefined means no remote booth. */
  readonly operators: () => Operators | undefined;
  readonly offer: object;
}

/** A socket on its way in, and the means to charge it for work. */
export interface MeteredArrival extends Arrival {
  readonly charge: Charge;
}

/** One SSH client, from authentication to its last session. */
export class Client {
  readonly #arrival: MeteredArrival;
  readonly #reception: Reception;
  readonly #software: string;
  readonly #transport: SshTransport;
  readonly #sessions = new Set<Session>();
  #identity: Identity = { user: '' };
  #attempts = 0;
  #answersPings = false;

  constructor(client: ClientInside, software: string, arrival: MeteredArrival, reception: Reception) {
    client.on('error', arrival.expel);
    this.#arrival = arrival;
    this.#reception = reception;
    this.#software = clientText(software);
    this.#transport = new SshTransport(client, reception.offer, arrival.charge);
    this.#transport.onRoom = () => {
      for (const session of this.#sessions) session.sender.flush();
    };
    client.on('authentication', (attempt) => this.#authenticate(attempt));
    client.on('ready', () => this.#ready());
    client.on('session', (accept, reject) => {
      if (this.#sessions.size < MAX_SESSIONS) this.#open(accept() as SessionInside, () => client.end());
      else reject();
    });
    arrival.socket.on('close', () => {
      for (const session of this.#sessions) session.end();
    });
  }

  #authenticate(attempt: AuthContext): void {
    if (++this.#attempts > MAX_AUTH_ATTEMPTS) throw new Error('too many attempts to authenticate');
    const verdict = authenticate(attempt, this.#reception.operators());
    if (typeof verdict === 'object') this.#identity = verdict;
    if (verdict === 'refused') attempt.reject(['publickey']);
    else attempt.accept();
  }

  #ready(): void {
    if (this.#identity.key) this.#arrival.pass();
    if (TOUCHY_CLIENT.test(this.#software)) return;
    // The answer is back before the client can have asked for a shell.
    this.#transport.ping(() => {
      this.#answersPings = true;
    });
  }

  #open(inside: SessionInside, hangUp: () => void): void {
    if (inside._chanInfo.outgoing.packetSize < MIN_PACKET_BYTES) throw new Error('a channel with tiny packets');
    this.#arrival.charge(BYTES_PER_SESSION);
    const session = new Session(this.#transport, inside);
    this.#sessions.add(session);
    session.on('start', (line) => this.#start(session, line).catch(this.#arrival.expel));
    session.on('close', () => {
      this.#sessions.delete(session);
      if (this.#identity.key || !session.terminal.interactive || !this.#arrival.socket.writable) return;
      setTimeout(() => this.#sessions.size === 0 && hangUp(), PARTING_MS).unref();
    });
  }

  async #start(session: Session, line: string | undefined): Promise<void> {
    if (line === undefined && !session.terminal.interactive) return refuse(session, NO_TERMINAL);
    if (line && line.length > MAX_COMMAND_LENGTH) {
      return refuse(session, `The command is longer than ${MAX_COMMAND_LENGTH} characters.`);
    }
    const { key } = this.#identity;
    if (key && !this.#reception.operators()?.includes(key)) return refuse(session, KEY_REVOKED);
    const ticket = key ? this.#arrival.pass() : await this.#arrival.admit();
    if ('reason' in ticket) return refuse(session, `Sorry, ${ticket.reason}.`);
    if (!session.open) return ticket.release();
    session.on('close', () => ticket.release());
    session.listen();
    if (!this.#answersPings) limitSendQueue(this.#arrival.socket);
    if (line === undefined) this.#seat(session);
    else await session.exit(await this.#run(session, line), key ? COMMAND_PATIENCE_MS : undefined);
  }

  #markFor({ sender }: Session): Outlet['mark'] {
    return this.#answersPings ? (onReceipt) => sender.after(() => this.#transport.ping(onReceipt)) : undefined;
  }

  #seat(session: Session): void {
    const { router } = this.#reception;
    const connection = new SshConnection(session, {
      address: this.#arrival.address,
      client: this.#software,
      user: clientText(this.#identity.user),
      mark: this.#markFor(session),
    });
    if (this.#identity.key) router.operator(connection);
    else router.viewer(connection);
  }

  #run(session: Session, line: string): Promise<number> {
    const gone = new AbortController();
    session.on('close', () => gone.abort());
    // With a pty, Ctrl-C reaches us as a byte and not the client as a signal.
    session.on('input', (bytes) => session.terminal.interactive && bytes.includes(3) && gone.abort());
    return this.#reception.router.command({
      user: clientText(this.#identity.user),
      line,
      operator: this.#identity.key !== undefined,
      stdout: session.outlet('stdout', gone.signal, this.#markFor(session)),
      stderr: session.outlet('stderr', gone.signal),
    });
  }
}

function refuse(session: Session, text: string): Promise<void> {
  const { interactive } = session.terminal;
  session.sender.write(interactive ? 'stdout' : 'stderr', [Buffer.from(text + (interactive ? '\r\n' : '\n'))]);
  session.listen();
  return session.exit(1);
}
