// The rooms' own rate. At any other, each chunk would be resampled alone and click against the next.
const SAMPLE_RATE_HZ = 48_000;
// Sound starts this long after it arrives, to ride out the jitter of a phone's network.
const LEAD_S = 0.2;
// Sound that would have to wait longer than this is skipped, so a stall does not leave it late.
const MAX_LEAD_S = 0.26;
// The delay is that of the chunk which came soonest among this many, about half a second's worth.
const CHUNKS_PER_MEASURE = 20;
const TOLERANCE_MS = 12;

/**
 * Plays a live MP3 stream, and knows how late it is heard. An audio element buffers for seconds and does not tell,
 * and WebCodecs and audio worklets are missing on plain http; so this decodes and schedules each chunk itself.
 */
export class SoundPlayer {
  /** From a chunk's arrival until it is heard. The server sends the sound that much ahead of its picture. */
  delayMs = 1000 * LEAD_S;
  #context;
  #gain;
  #onDelay;
  /** @type {import('mpg123-decoder').MPEGDecoder | undefined} */
  #decoder;
  #nextStart = 0;
  /** @type {number[]} */
  #leads = [];

  /** @param {() => void} onDelay `delayMs` has changed. */
  constructor(onDelay) {
    // Otherwise an iPhone silences the page when its screen is locked, and by its ring switch.
    if ('audioSession' in navigator) Object.assign(Object(navigator.audioSession), { type: 'playback' });
    this.#context = new AudioContext({ sampleRate: SAMPLE_RATE_HZ, latencyHint: 'interactive' });
    this.#gain = new GainNode(this.#context);
    this.#gain.connect(this.#context.destination);
    this.#onDelay = onDelay;
  }

  /** Call it from a click, or the browser keeps it silent. */
  async start() {
    const resumed = this.#context.resume();
    document.addEventListener('visibilitychange', this.#resume);
    await import('./mpg123.js');
    const decoder = new window['mpg123-decoder'].MPEGDecoder();
    await Promise.all([decoder.ready, resumed]);
    this.#decoder = decoder;
  }

  /** @param {number} gain From 0 to 1. */
  set volume(gain) {
    this.#gain.gain.value = gain;
  }

  /** @param {Uint8Array} mp3 */
  play(mp3) {
    const context = this.#context;
    const sound = this.#decoder?.decode(mp3);
    if (!sound?.samplesDecoded || context.state !== 'running') return;

    const now = context.currentTime;
    if (this.#nextStart < now + context.baseLatency) {
      this.#nextStart = Math.round((now + LEAD_S) * context.sampleRate) / context.sampleRate;
    }
    const lead = this.#nextStart - now;
    if (lead > MAX_LEAD_S) return;
    this.#measure(lead);

    const buffer = context.createBuffer(sound.channelData.length, sound.samplesDecoded, sound.sampleRate);
    for (const [channel, samples] of sound.channelData.entries()) buffer.getChannelData(channel).set(samples);
    const source = new AudioBufferSourceNode(context, { buffer });
    source.connect(this.#gain);
    source.start(this.#nextStart);
    this.#nextStart += buffer.duration;
  }

  stop() {
    document.removeEventListener('visibilitychange', this.#resume);
    this.#decoder?.free();
    this.#decoder = undefined;
    void this.#context.close();
  }

  /** A phone suspends the sound for a call, and may not take it up again by itself. */
  #resume = () => void this.#context.resume();

  /** @param {number} lead */
  #measure(lead) {
    if (this.#leads.push(lead) < CHUNKS_PER_MEASURE) return;
    const delayMs = Math.round(1000 * (Math.max(...this.#leads.splice(0)) + (this.#context.outputLatency ?? 0)));
    if (Math.abs(delayMs - this.delayMs) <= TOLERANCE_MS) return;
    this.delayMs = delayMs;
    this.#onDelay();
  }
}
