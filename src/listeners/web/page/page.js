import { ChatBox } from './chat.js';
import { fillSlots, find, forwardKeys, markRoom, offerCopying, showOwnScreening } from './dom-bindings.js';
import { SoundPlayer } from './sound-player.js';
import { Screen } from './terminal.js';
import { PageSocket } from './websocket.js';

// A picture takes this long after it has arrived, at 60 Hz: half a refresh to be read, half to be painted, and one to reach the display.
const DISPLAY_LATENCY_MS = 33;

const viewport = find('viewport');
const overlay = find('overlay');
const soundButton = find('sound');
const pictureButton = find('picture');
const pixelsButton = find('pixels');
const fullButton = find('full');

let room = viewport.dataset.showing ?? '';
let watching = false;
/** The link was refused, as when the room's code has changed. Loading the page again asks for the new one. */
let shutOut = false;
/** @type {SoundPlayer | undefined} */
let soundPlayer;

/** @type {Screen} */
const screen = new Screen(find('screen'), {
  input: (text) => link.type(text),
  resized: () => link.ask({ size: screen.size }),
});

const link = new PageSocket({
  address() {
    const query = new URLSearchParams({ size: screen.size });
    for (const [name, value] of new URLSearchParams(location.search)) {
      if (['colors', 'glyphs', 'invite'].includes(name)) query.set(name, value);
    }
    return `${watching ? `/${room}` : `${room && `/${room}`}/audio`}?${query}`;
  },
  opened() {
    link.ask({ size: screen.size });
    askForSound();
    chat.start();
    showMessage(watching ? '' : 'Sound only, for watching in your terminal.');
  },
  picture: (bytes) => screen.write(bytes),
  sound: (mp3) => soundPlayer?.play(mp3),
  chat: (news) => chat.update(news),
  update(update) {
    if (update.room !== room) showAddress(update);
    room = update.room;
    markRoom(room);
    showOwnScreening(update.own);
    fillSlots(update.slots);
  },
  lost() {
    chat.stop();
    void screen.clear();
    showMessage('The connection was lost. Trying again…');
  },
  async ended(reason, forbidden) {
    shutOut = forbidden;
    const goodbye = await screen.clear();
    await setSound(false);
    setPicture(false);
    showMessage(reason || goodbye || 'You have left the screening.');
  },
});

/** @type {ChatBox} */
const chat = new ChatBox(find('chat'), link);

function askForSound() {
  const delayMs = Math.max(0, (soundPlayer?.delayMs ?? 0) - DISPLAY_LATENCY_MS);
  link.ask({ sound: soundPlayer !== undefined, delayMs });
}

function wantsPixels() {
  return new URLSearchParams(location.search).get('glyphs')?.endsWith('pixels') ?? false;
}

/** @param {boolean} on The choice is kept in the address, so that it outlasts a reload. */
function setPixels(on) {
  const address = new URL(location.href);
  if (on) address.searchParams.set('glyphs', 'pixels');
  else address.searchParams.delete('glyphs');
  history.replaceState(null, '', address);
  pixelsButton.ariaPressed = String(on);
  setPicture(true);
}

/**
 * Makes the page's address that of the room which the viewer has gone to, so that a reload comes back there.
 * @param {{ room: string, code?: string }} place
 */
function showAddress(place) {
  const address = new URL(`/${place.room}${location.search}`, location.href);
  if (place.code) address.searchParams.set('invite', place.code);
  else address.searchParams.delete('invite');
  history.replaceState(null, '', address);
}

/** @param {string} message It covers the picture, unless it is empty. */
function showMessage(message) {
  find('message').textContent = message;
  overlay.hidden = message === '';
}

/** @param {boolean} on */
function setPicture(on) {
  watching = on;
  pictureButton.ariaPressed = String(on);
  find('watch').hidden = on;
  showOwnScreening(undefined);
  chat.stop();
  void screen.clear();
  if (on || soundPlayer) link.open();
  else link.close();
  if (!on && !soundPlayer) showMessage('The picture is off.');
}

/** @param {boolean} on */
async function setSound(on) {
  soundPlayer?.stop();
  soundPlayer = on ? new SoundPlayer(askForSound) : undefined;
  soundButton.ariaPressed = String(on);
  if (watching) askForSound();
  else setPicture(false);
  await soundPlayer?.start();
}

soundButton.addEventListener('click', () => setSound(!soundPlayer).catch(() => setSound(false)));
pictureButton.addEventListener('click', () => setPicture(!watching));
pixelsButton.ariaPressed = String(wantsPixels());
pixelsButton.addEventListener('click', () => setPixels(!wantsPixels()));
find('watch').addEventListener('click', () => (shutOut ? location.reload() : setPicture(true)));
fullButton.hidden = !document.fullscreenEnabled;
fullButton.addEventListener('click', () =>
  find('stage')
    .requestFullscreen()
    .then(() => screen.focus()),
);
forwardKeys((text) => link.type(text));
offerCopying();
setPicture(true);
screen.focus();
