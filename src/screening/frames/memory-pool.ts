/**
 * Starting ffmpeg forks this process, after which the next write to each ordinary page is a fault: 16,000 of them for
 * a full buffer. V8 maps a resizable buffer by itself, and leaves it out of forks.
 */
function unforked(bytes: number): Uint8Array {
  return new Uint8Array(new ArrayBuffer(bytes, { maxByteLength: bytes }), 0, bytes);
}

/** Frame memory, used again and again. It never holds more than was once in use at the same time. */
export class FramePool {
  readonly #spare: Uint8Array[] = [];
  #onScreen: Uint8Array | undefined;
  #onScreenIsSpare = false;

  readonly take = (bytes: number): Uint8Array => {
    // Memory of another size is the last film's, and makes way.
    for (let rgb = this.#spare.pop(); rgb; rgb = this.#spare.pop()) if (rgb.length === bytes) return rgb;
    return unforked(bytes);
  };

  give(rgb: Uint8Array): void {
    if (rgb === this.#onScreen) this.#onScreenIsSpare = true;
    else this.#spare.push(rgb);
  }

  /** Keeps this memory from being used again, even once given back, until other memory is shown. */
  show(rgb: Uint8Array): void {
    if (rgb === this.#onScreen) return;
    if (this.#onScreen && this.#onScreenIsSpare) this.#spare.push(this.#onScreen);
    this.#onScreen = rgb;
    this.#onScreenIsSpare = false;
  }

  drain(): void {
    this.#spare.length = 0;
  }
}
