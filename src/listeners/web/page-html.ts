import type { WebRoom } from '../interface.ts';
import { GUIDE_ROWS, inviteQuery, type LinkPreview, type PageFields, type Slots } from './page-fields.ts';
import { type Html, type HtmlPart, html, progress, renderDocument, slot } from './page-shell.ts';
import type { RequestHost } from './request.ts';

// Each button of a private screening stands in for a key.
// biome-ignore format: A row of buttons stays on one line.
const TRANSPORT_ROWS = [
  [['down', '−1 min'], ['left', '−5 s'], [' ', 'Pause'], ['right', '+5 s'], ['up', '+1 min']],
  [['<', 'Previous'], ['[', 'Slower'], [']', 'Faster'], ['>', 'Next']],
] as const;

/** A button's words are a slot of their own name, so that the script can turn Pause into Play. */
function caption(label: string): Html {
  return slot({ [label]: label }, label);
}

function transport(): Html {
  const button = ([key, label]: readonly [string, string]): Html =>
    html`<button class="pill" type="button" data-key="${key}">${caption(label)}</button>`;
  const rows = TRANSPORT_ROWS.map((row) => html`<div>${row.map(button)}</div>`);
  return html`<div id="transport" role="group" aria-label="Your own screening" hidden>${rows}</div>`;
}

function player(room: string, several: boolean): Html {
  const keys = Object.entries({ s: 'Subtitles', p: 'Private', ...(several && { l: 'Lobby' }), '?': 'Help' });
  return html`<section class="player">
    <div id="stage">
      <div id="viewport" data-showing="${room}">
        <div id="screen"></div>
        <div id="overlay">
          <p id="message" role="status"><noscript>Without JavaScript, watch in your terminal.</noscript></p>
          <button id="watch" class="pill" type="button" hidden>Watch here</button>
        </div>
      </div>
      ${transport()}
    </div>
    <div class="controls">
      <button id="sound" class="pill" type="button" aria-pressed="false">Sound</button>
      <button id="picture" class="pill" type="button" aria-pressed="true">Picture</button>
      <button id="pixels" class="pill" type="button" aria-pressed="false">Pixels</button>
      <button id="full" class="pill" type="button">Full screen</button>
      <div class="keys">
        ${keys.map(([key, label]) => html`<button type="button" data-key="${key}"><kbd>${key}</kbd>${caption(label)}</button>`)}
      </div>
    </div>
  </section>`;
}

const CHAT = html`<section id="chat" aria-label="Chat" hidden>
    <ol role="log" tabindex="0"></ol>
    <form>
      <input class="pill" dir="auto" maxlength="1000" autocomplete="off" enterkeyhint="send">
      <button class="pill" type="submit"></button>
    </form>
    <p role="status"></p>
    <div class="reactions"></div>
    <div class="keys"><button type="button" data-key="w"><kbd>w</kbd>Who is here</button></div>
  </section>`;

function joinCommands(slots: Slots, { publicEndpoints: { fingerprints } }: PageFields): Html {
  const command = (name: string): HtmlPart =>
    Boolean(slots[name]) &&
    html`<div class="command">${slot(slots, name, 'code')}<button class="copy" type="button">Copy</button></div>`;
  const keys = fingerprints.map(
    ({ type, fingerprint }) => html`<p>Host key (${type}) <code class="fingerprint">${fingerprint}</code></p>`,
  );
  return html`<section class="join">
    <div>
      <h2>Admit one · Watch in your terminal</h2>
      ${command('ssh')} ${command('telnet')} ${command('curl')} ${Boolean(slots.ssh) && keys}
    </div>
    <div class="join-sound">
      <h2>Sound</h2>
      <p>Press <code>a</code> in the terminal to make your phone its speaker, or run:</p>
      ${command('listen')}
    </div>
  </section>`;
}

function guide(slots: Slots, query: string): Html {
  const rows = GUIDE_ROWS.map((row) => html`<li class="upcoming">${upcoming(slots, '', row)}</li>`);
  return html`<section class="guide"><h2>Next</h2><ol>${rows}</ol><a href="/guide.ics${query}">Add to your calendar</a></section>`;
}

function upcoming(slots: Slots, prefix: string, row: number): Html {
  return html`${slot(slots, `${prefix}start${row}`, 'time')} ${slot(slots, `${prefix}next${row}`)}`;
}

function roomList(slots: Slots, rooms: readonly WebRoom[], current: string): Html {
  const card = (name: string, query: string): Html => html`
    <li><a href="/${name}${query}" data-room="${name}" ${name === current && html`aria-current="page"`}>
      <span>${slot(slots, `${name}.state`)} · ${slot(slots, `${name}.heading`)}</span>
      ${slot(slots, `${name}.film`, 'strong')} ${progress(slots, `${name}.`)}
      <span class="upcoming">${upcoming(slots, `${name}.`, 0)}</span>
    </a></li>`;
  return html`<nav class="rooms"><h2>Rooms</h2><ul>${rooms.map((room) => card(room.name, inviteQuery(room)))}</ul></nav>`;
}

function nowShowing(slots: Slots): Html {
  return html`<section class="now-showing">
    <p class="eyebrow">${slot(slots, 'eyebrow')}</p>
    ${slot(slots, 'film', 'h1')} ${progress(slots, '')}
  </section>`;
}

/** The whole page. It says what is on and how to join even where its scripts do not run. */
export function renderPage(pageFields: PageFields, room: WebRoom | undefined, host: RequestHost): string {
  const several = pageFields.rooms.length > 1;
  const [slots, preview] = [pageFields.slots(room, host), pageFields.preview(room, host)];
  const body = html`<main>
  ${player(room?.name ?? '', several)}
  ${CHAT}
  ${nowShowing(slots)}
  ${joinCommands(slots, pageFields)}
  ${guide(slots, inviteQuery(room))}
  ${several && roomList(slots, pageFields.rooms, room?.name ?? '')}
</main>`;
  return renderDocument({ preview, styles: ['player', 'chat', 'join-commands'], script: 'page' }, body);
}

/** The sound page. It is served for any room's name, since only its script can tell whether it has a token. */
export function renderSoundPage(pageFields: PageFields, name: string | undefined, host: RequestHost): string {
  const found = pageFields.room(name);
  const room = found && !found.locked && found.name === (name ?? found.name) ? found : undefined;
  const [slots, preview] = [
    room ? pageFields.slots(room, host) : { film: 'The sound' },
    pageFields.preview(room, host),
  ];
  const body = html`<main class="listen">
  ${nowShowing(slots)}
  <button id="listen" type="button" aria-pressed="false" aria-label="Listen">
    <svg viewBox="0 0 24 24" fill="none" stroke="currentColor" stroke-width="1.6" stroke-linecap="round">
      <path d="M2 9v6h4l6 5V4L6 9z" fill="currentColor" stroke-linejoin="round"/>
      <path class="when-on" d="M15.5 9a4.5 4.5 0 0 1 0 6M18.5 6a8.5 8.5 0 0 1 0 12"/>
      <path class="when-off" d="M16 9l6 6M22 9l-6 6"/>
    </svg>
    <span class="when-off">Listen</span><span class="when-on">Listening</span>
  </button>
  <label>Volume <input id="volume" type="range" min="0" max="1" step="0.01" value="1"></label>
  <p data-slot="message" role="status"><noscript>The sound needs JavaScript.</noscript></p>
</main>`;
  return renderDocument({ preview, styles: ['listen'], script: 'listen' }, body);
}

/** Asks for a room's code. It needs no script, and says nothing of the room but the name that the client came with. */
export function renderCodePage(room: string | undefined, refusal: string | undefined, preview: LinkPreview): string {
  const body = html`<form class="join invitation" action="/${room ?? ''}">
  <div>
    <h2>Admit one · By invitation</h2>
    <label for="invite">Type the code that your host gave you${room ? ` for the room ${room}` : ''}.</label>
    <div class="command">
      <input id="invite" name="invite" required autofocus autocomplete="off" autocapitalize="off" spellcheck="false">
      <button class="copy">Go in</button>
    </div>
    ${refusal !== undefined && html`<p role="alert">${refusal}</p>`}
  </div>
</form>`;
  return renderDocument({ preview: { ...preview, title: 'By invitation · Matinee' }, styles: ['join-commands'] }, body);
}
