import type { AuthContext, Connection, Session } from 'ssh2';
import type { AcceptedSocket } from '../admission/gateway.ts';
import { clientText } from '../base-connection.ts';
import type { ListenOptions } from '../interface.ts';
import type { Charge } from '../socket/input-throttle.ts';
import { limitSendQueue } from '../socket/kernel-send-queue.ts';
import { BrokenPipeDetector } from './broken-pipe.ts';
import { isSignedBy } from './key-crypto.ts';
import { PacketSender } from './packets.ts';
import { isOutputPiped } from './pipe-check.ts';
import { SshSession } from './session.ts';
import { type EncodedOffer, remoteChannelOf, SshTransport } from './ssh2-internals.ts';

const MAX_SESSIONS = 4;
// A session starts with a whole picture. This allows a client two a second.
const BYTES_PER_SESSION = 16_384;
// A key exchange is a few milliseconds of arithmetic. This allows one a second, and one for each megabyte sent.
const BYTES_PER_KEY_EXCHANGE = 32_768;
// An agent offers each of its keys in turn.
const MAX_AUTH_ATTEMPTS = 32;
const MAX_COMMAND_LENGTH = 4096;
// Smaller packets would make each frame cost hundreds of them.
const MIN_PACKET_BYTES = 1024;
// The booth's output may be read slowly, through a pager. The sound has a stall timeout of its own.
const OPERATOR_OUTPUT_TIMEOUT_MS = 60_000;
// Clients hang up by themselves after their last session, and take it for a failure if we are first.
const LAST_SESSION_GRACE_MS = 1000;
// Some BBS terminals are built on this library, and drop the connection on a request that they do not know.
const UNPINGABLE_CLIENT = /cryptlib/i;
const OPENSSH = /^OpenSSH/;
// The commands whose standard output is MP3.
const PICTURE_AND_SOUND = /^\s*av\s*$/i;
const SOUND = /^\s*audio\b/i;
const NO_TERMINAL = 'Matinee needs a terminal: use ssh -t (or ssh -tt, when input is redirected).';
const KEY_REVOKED = 'Your key no longer opens the booth.';

/** A socket with the algorithms to offer its client, and the means to charge it for work. */
export type MeteredSocket = AcceptedSocket & { readonly offer: EncodedOffer; readonly charge: Charge };

/** One SSH client, from authentication to its last session. */
export class SshClient {
  readonly #accepted: MeteredSocket;
  readonly #options: ListenOptions;
  readonly #software: string;
  readonly #packets: PacketSender;
  readonly #sessions = new Set<SshSession>();
  #user = '';
  /** The operator's key that the client proved it holds. */
  #key: string | undefined;
  #attempts = 0;
  #answersPings = false;

  constructor(client: Connection, software: string, accepted: MeteredSocket, options: ListenOptions) {
    const flush = (): void => {
      for (const session of this.#sessions) session.writer.flush();
    };
    client.on('error', accepted.drop);
    this.#accepted = accepted;
    this.#options = options;
    this.#software = clientText(software);
    this.#packets = new PacketSender(new SshTransport(client, accepted.offer, flush), accepted.charge);
    client.on('rekey', () => {
      accepted.charge(BYTES_PER_KEY_EXCHANGE);
      flush();
    });
    client.on('authentication', (attempt) => (this.#allows(attempt) ? allow(attempt) : attempt.reject(['publickey'])));
    client.on('ready', () => this.#ready());
    client.on('session', (accept, reject) => {
      if (this.#sessions.size < MAX_SESSIONS) this.#open(accept(), () => client.end());
      else reject();
    });
    accepted.socket.on('close', () => {
      for (const session of this.#sessions) session.end();
    });
  }

  /** Anyone is let in with no password or key, except under the booth's name while there are operators. */
  #allows(attempt: AuthContext): boolean {
    if (++this.#attempts > MAX_AUTH_ATTEMPTS) throw new Error('too many attempts to authenticate');
    const operators = this.#options.operators();
    this.#user = clientText(attempt.username);
    if (!operators || !attempt.username.toLowerCase().split('+').includes('booth')) return true;
    if (attempt.method !== 'publickey') return false;
    const { blob, signature, hashAlgo } = attempt;
    const key = `${attempt.key.algo} ${attempt.key.data.toString('base64')}`;
    if (!operators.includes(key)) return false;
    // A client first asks whether a key would do. Accepting that lets nobody in, and only invites it to sign.
    if (!signature) return true;
    const sha1 = attempt.key.algo === 'ssh-rsa' && hashAlgo === undefined;
    if (sha1 || !blob || !isSignedBy(key, blob, signature, hashAlgo)) return false;
    this.#key = key;
    return true;
  }

  #ready(): void {
    if (this.#key) this.#accepted.admitWithoutSeat();
    if (UNPINGABLE_CLIENT.test(this.#software)) return;
    // The answer is back before the client can have asked for a shell.
    this.#packets.transport.ping(() => {
      this.#answersPings = true;
    });
  }

  #open(channel: Session, hangUp: () => void): void {
    const { address, socket, charge, drop } = this.#accepted;
    if (remoteChannelOf(channel).packetSize < MIN_PACKET_BYTES) throw new Error('a channel with tiny packets');
    charge(BYTES_PER_SESSION);
    const session = new SshSession(channel, this.#packets, { address, client: this.#software, user: this.#user });
    this.#sessions.add(session);
    session.started.then((line) => this.#start(session, line)).catch(drop);
    session.on('close', () => {
      this.#sessions.delete(session);
      if (this.#key || !session.terminal.interactive || !socket.writable) return;
      setTimeout(() => this.#sessions.size === 0 && hangUp(), LAST_SESSION_GRACE_MS).unref();
    });
  }

  async #start(session: SshSession, line: string | undefined): Promise<void> {
    const { router, operators } = this.#options;
    const key = this.#key;
    if (line === undefined && !session.terminal.interactive) return refuse(session, line, NO_TERMINAL);
    if (line && line.length > MAX_COMMAND_LENGTH) {
      return refuse(session, line, `The command is longer than ${MAX_COMMAND_LENGTH} characters.`);
    }
    if (key && !operators()?.includes(key)) return refuse(session, line, KEY_REVOKED);
    const seat = key ? this.#accepted.admitWithoutSeat() : await this.#accepted.admit();
    if ('reason' in seat) return refuse(session, line, `Sorry, ${seat.reason}.`);
    if (!session.open) return seat.release();
    session.on('close', () => seat.release());
    session.listen();
    if (this.#answersPings) session.enableReceipts();
    else limitSendQueue(this.#accepted.socket);
    if (line !== undefined) await this.#execute(session, line);
    else if (key) router.operator(session);
    else router.viewer(session);
  }

  async #execute(session: SshSession, line: string): Promise<void> {
    const { interactive } = session.terminal;
    const isVisit = interactive && PICTURE_AND_SOUND.test(line);
    const onTerminal = (isVisit || (interactive && !this.#key && SOUND.test(line))) && !(await isOutputPiped(session));
    if (!session.open) return;
    if (isVisit && !onTerminal) {
      session.carrySound();
      return this.#options.router.viewer(session);
    }
    await session.exit(await this.#run(session, line, onTerminal), this.#key ? OPERATOR_OUTPUT_TIMEOUT_MS : undefined);
  }

  #run(session: SshSession, line: string, onTerminal: boolean): Promise<number> {
    const gone = new AbortController();
    session.on('close', () => gone.abort());
    // With a pty, Ctrl-C reaches us as a byte and not the client as a signal.
    session.on('input', (bytes) => session.terminal.interactive && bytes.includes(3) && gone.abort());
    const { writer, mark, terminal } = session;
    const piped = mark && !terminal.interactive && OPENSSH.test(this.#software);
    const pipe = piped ? new BrokenPipeDetector(writer, mark) : undefined;
    return this.#options.router.command({
      address: this.#accepted.address,
      client: this.#software,
      user: this.#user,
      line,
      onTerminal,
      operator: this.#key !== undefined,
      stdout: session.outlet('stdout', gone.signal, (bytes) => pipe?.isBroken(bytes) && gone.abort()),
      stderr: session.outlet('stderr', gone.signal),
    });
  }
}

/**
 * The answer to "would this key do?" must name the algorithm that was asked about, or OpenSSH 10.6 gives the key up.
 * ssh2 has split `rsa-sha2-512` into `ssh-rsa` and a hash by now, and would answer with the first.
 */
function allow(attempt: AuthContext): void {
  if (attempt.method === 'publickey' && attempt.hashAlgo)
    attempt.key.algo = attempt.hashAlgo.replace('sha', 'rsa-sha2-');
  attempt.accept();
}

/** A command's standard output may go to a player, where nobody would read this. */
function refuse(session: SshSession, line: string | undefined, text: string): Promise<void> {
  const { interactive } = session.terminal;
  session.writer.write(interactive && line === undefined ? 'stdout' : 'stderr', [
    Buffer.from(text + (interactive ? '\r\n' : '\n')),
  ]);
  session.listen();
  return session.exit(1);
}
