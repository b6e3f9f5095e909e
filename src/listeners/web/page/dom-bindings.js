const COPIED_MS = 1500;
/** @type {Record<string, string>} */
const ARROWS = { up: '\x1b[A', down: '\x1b[B', right: '\x1b[C', left: '\x1b[D' };

/** @param {string} id */
export const find = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/**
 * Brings the page's words up to date. What has not changed is left alone, so a selection survives.
 * @param {Record<string, string>} slots
 */
export function fillSlots(slots) {
  for (const element of document.querySelectorAll('[data-slot]')) {
    const text = slots[element.getAttribute('data-slot') ?? ''];
    if (text === undefined) continue;
    if (element instanceof HTMLProgressElement) element.value = Number(text);
    else if (element instanceof HTMLTimeElement) showTime(element, text);
    else if (element.textContent !== text) element.textContent = text;
  }
}

const TIME_FORMAT = new Intl.DateTimeFormat(undefined, {
  ...{ weekday: 'short', day: 'numeric', month: 'short' },
  ...{ hour: 'numeric', minute: '2-digit', timeZoneName: 'short' },
});

/**
 * Shows a moment in the reader's own zone and language.
 * @param {HTMLTimeElement} element
 * @param {string} isoTime
 */
function showTime(element, isoTime) {
  element.dateTime = isoTime;
  element.textContent = isoTime && TIME_FORMAT.format(new Date(isoTime));
}

for (const element of document.querySelectorAll('time')) showTime(element, element.textContent ?? '');

/** @param {string} room */
export function markRoom(room) {
  for (const link of document.querySelectorAll('[data-room]')) {
    link.ariaCurrent = link.getAttribute('data-room') === room ? 'page' : null;
  }
}

/** @param {{ playing: boolean } | undefined} own The state of the viewer's private screening, while they are at one. */
export function showOwnScreening(own) {
  find('transport').hidden = !own;
  fillSlots({ Pause: own?.playing ? 'Pause' : 'Play', Private: own ? 'Rejoin' : 'Private' });
}

/** Makes each Copy button copy the command before it. */
export function offerCopying() {
  for (const button of document.querySelectorAll('.copy')) {
    button.addEventListener('click', () => {
      if (button.previousElementSibling) getSelection()?.selectAllChildren(button.previousElementSibling);
      // The clipboard API is missing on plain http.
      if (!document.execCommand('copy')) return;
      getSelection()?.removeAllRanges();
      button.textContent = 'Copied';
      setTimeout(() => button.replaceChildren('Copy'), COPIED_MS);
    });
  }
}

/**
 * Passes on the letters that are typed while the terminal lacks the focus, and the buttons that stand in for keys on
 * a phone.
 * @param {(text: string) => void} type
 */
export function forwardKeys(type) {
  document.addEventListener('keydown', ({ key, target, metaKey, ctrlKey, altKey }) => {
    if (metaKey || ctrlKey || altKey || target instanceof HTMLTextAreaElement) return;
    if (/^\S$/.test(key)) type(key);
  });
  for (const button of document.querySelectorAll('button')) {
    const { key } = button.dataset;
    if (key) button.addEventListener('click', () => type(ARROWS[key] ?? key));
  }
}
