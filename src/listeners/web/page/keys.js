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
    if (key) button.addEventListener('click', () => type(key));
  }
}
