/** @type {Record<string, string>} */
const NAMED_KEYS = {
  ArrowUp: '\x1b[A',
  ArrowDown: '\x1b[B',
  ArrowRight: '\x1b[C',
  ArrowLeft: '\x1b[D',
  Enter: '\r',
  Escape: '\x1b',
  ' ': ' ',
};

/**
 * Passes on the viewer's keys, and the buttons that stand in for them on a phone. Keys that also scroll the page or
 * press its buttons are taken only while the screen has the focus.
 * @param {HTMLElement} screen
 * @param {(text: string) => void} type
 */
export function forwardKeys(screen, type) {
  document.addEventListener('keydown', (event) => {
    const { key, target, metaKey, ctrlKey, altKey } = event;
    if ((metaKey || ctrlKey || altKey) && !event.getModifierState('AltGraph')) return;
    const named = NAMED_KEYS[key];
    if (named ? target !== screen : key.length !== 1) return;
    event.preventDefault();
    type(named ?? key);
  });
  for (const button of document.querySelectorAll('button')) {
    const { key } = button.dataset;
    if (key) button.addEventListener('click', () => type(key));
  }
}
