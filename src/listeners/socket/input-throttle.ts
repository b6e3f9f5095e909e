import type { Socket } from 'node:net';
import { type Rate, TokenBucket } from '../../time/token-bucket.ts';

const WIRE_BYTES: Rate = { perSecond: 32_768, burst: 65_536 };
// A read costs about the same however little it brings.
const BYTES_PER_READ = 128;
// A big picture draws more acknowledgements, so a client earns this share of what it is sent.
const EARNED_PER_BYTE_SENT = 1 / 32;
// Requests cause replies, which would pile up without end for a client that writes and never reads.
const MAX_BYTES_WHILE_BACKED_UP = 4096;

/** Charges a client for work that it caused, as if it had sent so many bytes. Returns its debt in bytes. */
export type Charge = (bytes: number) => number;

/** Stops reading from a client that sends too much, so that TCP holds it up and nobody else pays. */
export function throttle(socket: Socket): Charge {
  const bucket = new TokenBucket();
  let bytesSent = 0;
  let bytesWhileBackedUp = 0;
  const charge: Charge = (bytes) => {
    const available = bucket.available(WIRE_BYTES, performance.now());
    bucket.spend(bytes);
    return Math.max(0, bytes - available);
  };
  const debtAfterEarnings = (): number => {
    const { bytesWritten } = socket;
    bucket.spend((bytesSent - bytesWritten) * EARNED_PER_BYTE_SENT);
    bytesSent = bytesWritten;
    return charge(0);
  };
  const resume = (): void => void socket.resume();
  socket.on('data', (chunk: Buffer) => {
    const debt = charge(chunk.length + BYTES_PER_READ) > 0 ? debtAfterEarnings() : 0;
    bytesWhileBackedUp = socket.writableNeedDrain ? bytesWhileBackedUp + chunk.length : 0;
    if (bytesWhileBackedUp > MAX_BYTES_WHILE_BACKED_UP) socket.pause().once('drain', resume);
    else if (debt > 0) {
      socket.pause();
      setTimeout(resume, (1000 * debt) / WIRE_BYTES.perSecond).unref();
    }
  });
  return charge;
}
