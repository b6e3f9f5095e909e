// Chrome counts only a medium of more than five seconds as something that is being played.
const SILENCE_SECONDS = 10;
const SILENCE_RATE_HZ = 8000;

/** A WAV file of 8-bit mono samples, in which 128 is silence. */
function silence() {
  const samples = SILENCE_SECONDS * SILENCE_RATE_HZ;
  // size (16) | PCM (1), channels (1) | samples a second | bytes a second | bytes a sample (1), bits (8)
  const format = Uint32Array.of(16, 0x1_0001, SILENCE_RATE_HZ, SILENCE_RATE_HZ, 0x8_0001);
  const header = ['RIFF', Uint32Array.of(36 + samples), 'WAVEfmt ', format, 'data', Uint32Array.of(samples)];
  return new Blob([...header, new Uint8Array(samples).fill(128)], { type: 'audio/wav' });
}

/**
 * Has the phone treat the page as a player, which goes on when the screen is locked and has a title and a button there.
 * Safari does so for the audio session that `SoundPlayer` asks for. Other browsers do so only for a media element, so
 * a silent one plays alongside.
 */
export class LockScreen {
  #element = 'audioSession' in navigator ? undefined : new Audio(URL.createObjectURL(silence()));

  /** @param {(on: boolean) => void} onSwitch The button on the lock screen or on the headphones was pressed. */
  constructor(onSwitch) {
    if (this.#element) this.#element.loop = true;
    navigator.mediaSession?.setActionHandler('play', () => onSwitch(true));
    navigator.mediaSession?.setActionHandler('pause', () => onSwitch(false));
    this.title = document.querySelector('h1')?.textContent ?? '';
  }

  /** @param {string} title */
  set title(title) {
    if (navigator.mediaSession) navigator.mediaSession.metadata = new MediaMetadata({ title, artist: 'Matinee' });
  }

  /** @param {boolean} on */
  set playing(on) {
    // If the element is refused, the sound still plays while the page is open.
    if (on) this.#element?.play().catch(() => {});
    else this.#element?.pause();
    if (navigator.mediaSession) navigator.mediaSession.playbackState = on ? 'playing' : 'paused';
  }
}
