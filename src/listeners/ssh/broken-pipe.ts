// Finds out that the player has quit in `ssh host audio | mpv -`. OpenSSH reports its broken output only to a server
// that calls itself OpenSSH. To any other it goes on granting window for the sound, which it throws away.
//
// One thing does change: once its input and output are both closed, it no longer writes to its error stream, and so
// grants no window for bytes sent there. So we ask it to close its input, and now and then send one NUL to its error
// stream, where a terminal shows nothing. Its window and all MP3 frames are even in size, so the window is odd for
// exactly as long as that byte has not been written.
import type { ChannelWriter } from './channel-writer.ts';

const PROBE = [Uint8Array.of(0)];
// This is four seconds of sound. OpenSSH grants window after every six, so the probe goes shortly before that.
const BYTES_BEFORE_PROBE = 65_536;
// A client that is catching up grants window many times in a row, so the byte must stay unwritten for this long.
const BYTES_OF_DOUBT = 32_768;

/** Output of an odd size, such as text, spoils the count, and turns the detector `off`. */
type ProbeState = 'waiting' | 'sent' | 'received' | 'unwritten' | 'off';

/** Watches the output of one command that OpenSSH runs with no terminal. */
export class BrokenPipeDetector {
  readonly #writer: ChannelWriter;
  readonly #mark: (onReceipt: () => void) => void;
  #state: ProbeState = 'waiting';
  #bytesInState = 0;
  #lastWindow = 0;

  constructor(writer: ChannelWriter, mark: (onReceipt: () => void) => void) {
    this.#writer = writer;
    this.#mark = mark;
    writer.request('eow@openssh.com');
  }

  /** Call it before each write to standard output. It returns true once nobody is reading that. */
  isBroken(bytes: number): boolean {
    const { window } = this.#writer;
    const granted = window > this.#lastWindow;
    if (bytes % 2 === 1) this.#state = 'off';
    if (this.#state === 'waiting' && this.#bytesInState > BYTES_BEFORE_PROBE) this.#probe();
    // Counting only now keeps the probe out of a booth command's answer, which is one write however long.
    this.#bytesInState += bytes;
    this.#lastWindow = window - bytes;
    if (!granted || (this.#state !== 'received' && this.#state !== 'unwritten')) return false;
    if (window % 2 === 0) this.#enter('waiting');
    else if (this.#state === 'received') this.#enter('unwritten');
    return this.#state === 'unwritten' && this.#bytesInState > BYTES_OF_DOUBT;
  }

  #probe(): void {
    this.#enter('sent');
    this.#writer.write('stderr', PROBE);
    this.#mark(() => {
      // Window that was granted before the probe arrived says nothing about it.
      this.#lastWindow = this.#writer.window;
      if (this.#state === 'sent') this.#enter('received');
    });
  }

  #enter(state: ProbeState): void {
    this.#state = state;
    this.#bytesInState = 0;
  }
}
