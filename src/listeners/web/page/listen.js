// The sound page. With a viewer's token in its address it follows that viewer, and without one it plays the room.
import { fillSlots, find } from './dom-bindings.js';
import { LockScreen } from './lock-screen.js';
import { SoundPlayer } from './sound-player.js';
import { PageSocket } from './websocket.js';

// The server speaks every second. A phone that has changed networks is told nothing when its old link dies.
const PATIENCE_MS = 5000;

const token = location.hash.replace(/[^\w-]/g, '');
const button = find('listen');
const volume = /** @type {HTMLInputElement} */ (find('volume'));
const lockScreen = new LockScreen(switchSound);

/** @type {SoundPlayer | undefined} */
let player;

/** @type {PageSocket} */
const link = new PageSocket({
  token,
  patienceMs: PATIENCE_MS,
  address: () => (token ? location.pathname : location.pathname.replace(/listen\/?$/i, 'audio') + location.search),
  opened: askForSound,
  sound: (mp3) => player?.play(mp3),
  update({ slots }) {
    fillSlots(slots);
    if (slots.film) lockScreen.title = slots.film;
    tell(token && player ? 'Early or late? Press + or - where you are watching.' : '');
  },
  lost: () => tell('The connection was lost. Trying again…'),
  ended(reason) {
    switchSound(false);
    tell(reason);
  },
});

/** @param {string} message */
function tell(message) {
  fillSlots({ message });
}

function askForSound() {
  link.ask({ sound: player !== undefined, delayMs: player?.delayMs });
}

/** The ear hears the square of the slider's position as an even rise. */
function setVolume() {
  if (player) player.volume = volume.valueAsNumber ** 2;
}

/** @param {boolean} on */
function switchSound(on) {
  if (on === (player !== undefined)) return;
  player?.stop();
  player = on ? new SoundPlayer(askForSound) : undefined;
  player?.start().catch(() => {
    switchSound(false);
    tell('This browser cannot play the sound.');
  });
  setVolume();
  button.ariaPressed = String(on);
  lockScreen.playing = on;
  if (on && !link.wanted) link.open();
  // Without a token the connection takes a seat, so it is held only while it is used.
  else if (!on && !token) link.close();
  else askForSound();
}

button.addEventListener('click', () => switchSound(!player));
volume.addEventListener('input', setVolume);
// A new code for the same room differs only in its fragment, for which a browser does not load the page again.
addEventListener('hashchange', () => location.reload());
if (token) link.open();
