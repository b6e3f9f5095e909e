// A broadcaster on a clock that only the test moves, and viewers on links that are simulated by it.
import { Broadcaster } from '../../src/broadcast/broadcaster.ts';
import { deflater } from '../../src/listeners/shared-deflate.ts';
import { scenery } from '../support/frames.ts';
import { Screen } from '../support/screen.ts';
import { FakeFeed } from '../viewer/fake-feed.ts';

export const FRAME_MS = 40;
const SOUND = { everyMs: 24, bytes: 430 };
const TICK_MS = 5;
const MARK = Buffer.from('\x1b[6n');
const FILM = Array.from({ length: 50 }, (_, i) => scenery(160, 90, Math.abs(i - 25) / 10, 30));

/** Carries `bytesPerSecond`, through a buffer that takes all that it is given unless `bufferBytes` is set. */
export class SimulatedViewer {
  bytesPerSecond;
  queuedBytes = 0;
  bytes = 0;
  marks = 0;
  /** For each write that has arrived, but for lone marks: when it did, how long it took, and its size on the wire. */
  arrivals = [];
  /** With the option `sound`, for each of its frames: when it arrived, and how long it stood in the queue. */
  sounds = [];
  /** What was last written, as it was given. */
  lastChunks = [];
  picture;
  stalled = false;
  fault;
  #simulation;
  #options;
  #inFlight = [];
  #receiptsAt = [];
  #arrived = [];
  #soundDueAt;

  constructor(simulation, options) {
    const { cols = 80, rows = 24, colors = 'truecolor', glyphs = 'half', footRows = 0, marks = 'cursor' } = options;
    [this.#simulation, this.#options] = [simulation, options];
    this.bytesPerSecond = options.bytesPerSecond ?? Infinity;
    this.compressed = options.compressed ?? false;
    this.sound = options.sound;
    this.#soundDueAt = options.sound ? simulation.now : Infinity;
    this.framingBytes = options.framingBytes ?? 0;
    this.view = { screen: { cols, rows }, footRows, colors, glyphs };
    this.subscription = simulation.broadcaster.subscribe(simulation.feed, options.quality ?? 'good', {
      link: this,
      marks,
      view: this.view,
      onLayout: (picture) => Object.assign(this, { picture }),
      onStall: () => Object.assign(this, { stalled: true }),
      onFault: (fault) => Object.assign(this, { fault }),
    });
  }

  write(...chunks) {
    const bytes = Buffer.concat(chunks);
    this.lastChunks = chunks;
    const size = chunks.reduce(
      (sum, chunk) => sum + (this.compressed ? deflater.size(chunk) : chunk.length),
      this.framingBytes,
    );
    this.bytes += size;
    if (bytes.includes(MARK)) this.marks++;
    this.#inFlight.push({ bytes, size, left: size, sentAt: this.#simulation.now });
    this.#simulation.now += this.#options.writeMs ?? 0;
  }

  carry(ms) {
    const { now } = this.#simulation;
    const { roundTripMs = 0, bufferBytes = Infinity, mute = false } = this.#options;
    for (; this.#soundDueAt <= now; this.#soundDueAt += SOUND.everyMs) {
      this.#inFlight.push({ left: SOUND.bytes, sentAt: now });
    }
    let room = (this.bytesPerSecond * ms) / 1000;
    while (room > 0 && this.#inFlight.length > 0) {
      const [write] = this.#inFlight;
      const taken = Math.min(room, write.left);
      [room, write.left] = [room - taken, write.left - taken];
      if (write.left > 0) break;
      this.#inFlight.shift();
      if (!write.bytes) {
        this.sounds.push({ at: now, queuedMs: now - write.sentAt });
        continue;
      }
      this.#arrived.push(write.bytes);
      const lagMs = now + roundTripMs / 2 - write.sentAt;
      if (write.bytes.length > 8) this.arrivals.push({ at: now, lagMs, bytes: write.size });
      if (!mute && write.bytes.includes(MARK)) this.#receiptsAt.push(now + roundTripMs);
    }
    this.queuedBytes = Math.max(0, this.#inFlight.reduce((sum, { left }) => sum + left, 0) - bufferBytes);
    for (; this.#receiptsAt[0] <= now; this.#receiptsAt.shift()) this.subscription.receipt();
  }

  /** Over the last few seconds. */
  figures(seconds) {
    const recent = this.arrivals.filter(({ at }) => at > this.#simulation.now - 1000 * seconds);
    return {
      fps: recent.length / seconds,
      lagMs: Math.max(...recent.map(({ lagMs }) => lagMs)),
      bytesPerSecond: recent.reduce((sum, { bytes }) => sum + bytes, 0) / seconds,
    };
  }

  /** An emulator's screen, given all that has arrived. */
  async screen() {
    const screen = new Screen(this.view.screen);
    await screen.write(Buffer.concat(this.#arrived));
    return screen;
  }
}

export class Simulation {
  now = 1_000;
  encodes = 0;
  meteredBytes = 0;
  feed = new FakeFeed();
  viewers = [];
  #frames = 0;

  constructor(t, options = {}) {
    const meter = {
      sent: (bytes) => (this.meteredBytes += bytes),
      skipped() {},
      lag() {},
      encoded: () => this.encodes++,
    };
    this.broadcaster = new Broadcaster({ ...options, meter, now: () => this.now });
    this.feed.frame = FILM[0];
    t.after(() => this.broadcaster.close());
  }

  admit(options = {}) {
    this.viewers.push(new SimulatedViewer(this, options));
    return this.viewers.at(-1);
  }

  /** One frame's time: the film's next frame, unless another is given. Frames that a long turn overran are lost. */
  show(frame = FILM[this.#frames++ % FILM.length]) {
    const end = FRAME_MS * (Math.floor(this.now / FRAME_MS) + 1);
    this.feed.frame = frame;
    this.feed.emit('frame', frame);
    do {
      const ms = Math.max(0, Math.min(TICK_MS, end - this.now));
      this.now += ms;
      for (const viewer of this.viewers) viewer.carry(ms || TICK_MS);
    } while (this.now < end);
  }

  play(seconds, still) {
    for (const end = this.now + 1000 * seconds; this.now < end; ) this.show(still);
  }
}
