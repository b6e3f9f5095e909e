// The rooms' own rate. At any other, each chunk would be resampled alone and click against the next.
const SAMPLE_RATE_HZ = 48_000;
// Sound starts this long after it arrives, to ride out the network's jitter.
const LEAD_S = 0.12;
// Sound that would have to wait longer than this is skipped.
const MAX_LEAD_S = 0.3;
// How much each chunk counts in the running average of the lead.
const SMOOTHING = 0.15;

/**
 * Plays a live MP3 stream, and knows how late it is heard. An audio element buffers for seconds and does not tell,
 * and WebCodecs and audio worklets are missing on plain http; so this decodes and schedules each chunk itself.
 */
export class SoundPlayer {
  #context = new AudioContext({ sampleRate: SAMPLE_RATE_HZ, latencyHint: 'interactive' });
  /** @type {import('mpg123-decoder').MPEGDecoder | undefined} */
  #decoder;
  #nextStart = 0;
  #lead = LEAD_S;

  /** Call it from a click, or the browser keeps it silent. */
  async start() {
    const resumed = this.#context.resume();
    await import('./mpg123.js');
    const decoder = new window['mpg123-decoder'].MPEGDecoder();
    await Promise.all([decoder.ready, resumed]);
    this.#decoder = decoder;
  }

  /** From a chunk's arrival until it is heard. */
  get delayMs() {
    const { baseLatency, outputLatency = 0 } = this.#context;
    return (this.#lead + baseLatency + outputLatency) * 1000;
  }

  /** @param {Uint8Array} mp3 */
  play(mp3) {
    const context = this.#context;
    const sound = this.#decoder?.decode(mp3);
    if (!sound?.samplesDecoded || context.state !== 'running') return;

    const now = context.currentTime;
    if (this.#nextStart < now + context.baseLatency) {
      this.#nextStart = Math.round((now + LEAD_S) * context.sampleRate) / context.sampleRate;
      this.#lead = LEAD_S;
    }
    const lead = this.#nextStart - now;
    if (lead > MAX_LEAD_S) return;
    this.#lead += (lead - this.#lead) * SMOOTHING;

    const buffer = context.createBuffer(sound.channelData.length, sound.samplesDecoded, sound.sampleRate);
    for (const [channel, samples] of sound.channelData.entries()) buffer.getChannelData(channel).set(samples);
    const source = new AudioBufferSourceNode(context, { buffer });
    source.connect(context.destination);
    source.start(this.#nextStart);
    this.#nextStart += buffer.duration;
  }

  stop() {
    this.#decoder?.free();
    this.#decoder = undefined;
    void this.#context.close();
  }
}
