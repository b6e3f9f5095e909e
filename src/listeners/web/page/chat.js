/**
 * What has changed of the room's chat. Lines are a serial number, a name and a text.
 * @typedef {object} ChatNews
 * @property {'off' | 'reactions' | 'on'} [mode]
 * @property {boolean} [hidden]
 * @property {string} [name] Empty until one is chosen.
 * @property {{ emoji: string, word: string }[]} [kinds]
 * @property {number[]} [reactions]
 * @property {number[]} [removed]
 * @property {[number, string, string][]} [added]
 * @property {string} [refusal] Why the last thing sent was not taken; empty if it was.
 */

// A reader who has scrolled back further than this is left where they are.
const FOLLOW_PX = 40;

/**
 * Viewers' words only ever become text nodes.
 * @type {(tag: string, ...children: (string | Node)[]) => HTMLElement}
 */
function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

/** The page's own chat: a list of lines, a text field and the reactions. */
export class ChatBox {
  #section;
  #link;
  #list;
  #field;
  #button;
  #note;
  #reactions;
  /** @type {Map<number, HTMLElement>} */
  #lines = new Map();
  #name = '';
  #earlierName = '';
  #sent = '';

  /**
   * @param {HTMLElement} section
   * @param {import('./websocket.js').PageSocket} link
   */
  constructor(section, link) {
    const part = (/** @type {string} */ selector) => /** @type {HTMLElement} */ (section.querySelector(selector));
    this.#section = section;
    this.#link = link;
    this.#list = part('ol');
    this.#field = /** @type {HTMLInputElement} */ (part('input'));
    this.#button = part('[type=submit]');
    this.#note = part('[role=status]');
    this.#reactions = part('.reactions');
    part('form').addEventListener('submit', (event) => {
      event.preventDefault();
      this.#send(this.#field.value.trim());
      this.#field.value = '';
      // A phone's keyboard would close if the button kept the focus.
      this.#field.focus();
    });
    this.#field.addEventListener('keydown', (event) => {
      // Elsewhere on the page, letters are keys for the screening.
      event.stopPropagation();
      if (event.key === 'Escape') this.#field.blur();
    });
    document.addEventListener('keydown', (event) => this.#takeChatKey(event), true);
    document.addEventListener('fullscreenchange', () => this.#askForLines());
  }

  /** Call it when the link opens. The server knows nothing of the last one, so the name will be sent again. */
  start() {
    this.#earlierName ||= this.#name;
    this.#lines.clear();
    this.#list.replaceChildren();
    this.#askForLines();
  }

  stop() {
    this.#section.hidden = true;
  }

  /** @param {ChatNews} news */
  update({ mode, hidden, name, kinds, reactions, removed = [], added = [], refusal }) {
    const list = this.#list;
    const following = list.scrollHeight - list.scrollTop - list.clientHeight < FOLLOW_PX;
    if (mode) Object.assign(this.#section, { hidden: mode === 'off' }).dataset.mode = mode;
    if (hidden !== undefined) list.hidden = hidden;
    if (name !== undefined) this.#setName(name);
    if (kinds) this.#reactions.replaceChildren(...kinds.map((kind, index) => this.#reactionButton(kind, index)));
    for (const [index, count] of this.#reactions.querySelectorAll('span').entries()) {
      if (reactions) count.textContent = String(reactions[index] || '');
    }
    for (const serial of removed) {
      this.#lines.get(serial)?.remove();
      this.#lines.delete(serial);
    }
    for (const [serial, author, text] of added) {
      this.#lines.set(serial, list.appendChild(element('li', element('bdi', author), ': ', element('bdi', text))));
    }
    if (refusal !== undefined) this.#note.textContent = refusal;
    if (refusal) this.#field.value ||= this.#sent;
    if (mode === 'on' && this.#earlierName) {
      this.#send(this.#earlierName);
      this.#earlierName = '';
    }
    if (following) list.scrollTop = list.scrollHeight;
  }

  /** @param {string} name */
  #setName(name) {
    this.#name = name;
    this.#field.ariaLabel = this.#field.placeholder = name ? `Say something as ${name}` : 'Choose a name to chat';
    this.#button.textContent = name ? 'Send' : 'Join';
  }

  /** @type {(kind: { emoji: string, word: string }, index: number) => HTMLElement} */
  #reactionButton({ emoji, word }, index) {
    const button = element('button', emoji, element('span'));
    button.addEventListener('click', () => this.#link.type(String(index + 1)));
    return Object.assign(button, { className: 'pill', title: `${word} (${index + 1})`, ariaLabel: word });
  }

  /** @param {string} text */
  #send(text) {
    if (text) this.#link.ask({ chat: text });
    this.#sent = text;
  }

  /** On a full screen the page is out of sight, so there the terminal draws the lines and takes the typing. */
  #askForLines() {
    this.#link.ask({ chat: !document.fullscreenElement });
  }

  /** @param {KeyboardEvent} event */
  #takeChatKey(event) {
    const { key, target, ctrlKey, metaKey, altKey } = event;
    const usable = this.#field.offsetParent !== null && !document.fullscreenElement;
    if (!usable || key.toLowerCase() !== 't' || target instanceof HTMLInputElement || ctrlKey || metaKey || altKey)
      return;
    event.preventDefault();
    event.stopPropagation();
    this.#field.focus();
  }
}
