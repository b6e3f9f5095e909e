import { forwardKeys } from './keys.js';
import { Link } from './link.js';
import { fillSlots, markRoom, offerCopying } from './poster.js';
import { Screen } from './screen.js';
import { Speaker } from './speaker.js';

// What a picture takes anyway at 60 Hz: half a refresh to be read, half to be painted, and one to reach the display.
const DISPLAY_LATENCY_MS = 33;

/** @type {<T extends Element>(id: string, kind: new () => T) => T} */
function find(id, kind) {
  const element = document.getElementById(id);
  if (element instanceof kind) return element;
  throw new Error(`the page has no #${id}`);
}

const stage = find('stage', HTMLElement);
const curtain = find('curtain', HTMLElement);
const soundButton = find('sound', HTMLButtonElement);
const pictureButton = find('picture', HTMLButtonElement);
const fullButton = find('full', HTMLButtonElement);

let room = stage.dataset.showing ?? '';
let watching = false;
/** @type {Speaker | undefined} */
let speaker;

/** @type {Screen} */
const screen = new Screen(find('screen', HTMLElement), {
  input: (text) => link.type(text),
  resized: () => link.ask({ size: screen.size }),
  delayMs: () => (speaker ? speaker.delayMs - DISPLAY_LATENCY_MS : 0),
});

const link = new Link({
  address() {
    const query = new URLSearchParams({ size: screen.size });
    for (const [name, value] of new URLSearchParams(location.search)) {
      if (name === 'colors' || name === 'glyphs') query.set(name, value);
    }
    return watching ? `/${room}?${query}` : `${room && `/${room}`}/audio`;
  },
  opened() {
    link.ask({ size: screen.size });
    link.ask({ sound: speaker !== undefined });
    drawCurtain(watching ? '' : 'Sound only, for watching in your terminal.');
  },
  picture: (bytes) => screen.write(bytes),
  sound: (mp3) => speaker?.play(mp3),
  news(news) {
    if (news.room !== room) history.replaceState(null, '', `/${news.room}${location.search}`);
    room = news.room;
    markRoom(room);
    fillSlots(news.slots);
  },
  lost() {
    void screen.clear();
    drawCurtain('The connection was lost. Trying again…');
  },
  async ended(reason) {
    const goodbye = await screen.clear();
    await setSound(false);
    setPicture(false);
    drawCurtain(reason || goodbye || 'You have left the screening.');
  },
});

/** @param {string} message Empty opens the curtain. */
function drawCurtain(message) {
  find('message', HTMLElement).textContent = message;
  curtain.hidden = message === '';
}

/** @param {boolean} on */
function setPicture(on) {
  watching = on;
  pictureButton.ariaPressed = String(on);
  find('watch', HTMLElement).hidden = on;
  void screen.clear();
  if (on || speaker) link.open();
  else link.close();
  if (!on && !speaker) drawCurtain('The picture is off.');
}

/** @param {boolean} on */
async function setSound(on) {
  speaker?.stop();
  speaker = on ? new Speaker() : undefined;
  soundButton.ariaPressed = String(on);
  if (watching) link.ask({ sound: on });
  else setPicture(false);
  await speaker?.start();
}

soundButton.addEventListener('click', () => setSound(!speaker).catch(() => setSound(false)));
pictureButton.addEventListener('click', () => setPicture(!watching));
find('watch', HTMLElement).addEventListener('click', () => setPicture(true));
fullButton.hidden = !document.fullscreenEnabled;
fullButton.addEventListener('click', () => stage.requestFullscreen().then(() => screen.focus()));
forwardKeys((text) => link.type(text));
offerCopying();
setPicture(true);
screen.focus();
