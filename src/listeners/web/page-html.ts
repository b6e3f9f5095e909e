import type { WebRoom } from '../interface.ts';
import { GUIDE_ROWS, inviteQuery, type PageText, type Slots } from './page-text.ts';
import { ASSET_PATH } from './static-files.ts';

/** Text that is already markup. */
interface Html {
  readonly markup: string;
}

type HtmlPart = string | false | Html | readonly Html[];

// These hashes allow the one style element that xterm.js adds, for its scroll bar: first empty, then filled.
const XTERM_STYLES = ['47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU=', 'hbqrMTMPEXiVRyrAquyvY19Wo6fpCmJF/PqCFRD1azs='];

// The MP3 decoder is WebAssembly, which needs `wasm-unsafe-eval`.
const POLICY = [
  "default-src 'none'",
  "script-src 'self' 'wasm-unsafe-eval'",
  `style-src 'self' ${XTERM_STYLES.map((hash) => `'sha256-${hash}'`).join(' ')}`,
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'self'",
].join('; ');
export const PAGE_HEADERS = { 'content-type': 'text/html; charset=utf-8', 'content-security-policy': POLICY };

export const CODE_PAGE_HEADERS = {
  ...PAGE_HEADERS,
  'content-security-policy': POLICY.replace("form-action 'none'", "form-action 'self'"),
};

function markupOf(part: HtmlPart = false): string {
  if (part === false) return '';
  if (typeof part === 'string') return part.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
  return 'markup' in part ? part.markup : part.map((each) => each.markup).join('');
}

/** Every string that is put in is escaped. */
function html(template: TemplateStringsArray, ...parts: HtmlPart[]): Html {
  return { markup: template.map((literal, index) => literal + markupOf(parts[index])).join('') };
}

function slot(slots: Slots, name: string, tag = 'span'): Html {
  return html`<${tag} data-slot="${name}">${slots[name] ?? ''}</${tag}>`;
}

function progress(slots: Slots, prefix: string): Html {
  const name = `${prefix}progress`;
  return html`<progress data-slot="${name}" value="${slots[name] ?? '0'}" aria-label="Progress"></progress>
      <span class="facts">${slot(slots, `${prefix}time`)} ${slot(slots, `${prefix}audience`)}</span>`;
}

function player(room: string, several: boolean): Html {
  const keys = Object.entries({ s: 'Subtitles', p: 'Private', ...(several && { l: 'Lobby' }), '?': 'Help' });
  return html`<section class="player">
    <div id="viewport" data-showing="${room}">
      <div id="screen"></div>
      <div id="overlay">
        <p id="message" role="status"><noscript>Without JavaScript, watch in your terminal.</noscript></p>
        <button id="watch" class="pill" type="button" hidden>Watch here</button>
      </div>
    </div>
    <div class="controls">
      <button id="sound" class="pill" type="button" aria-pressed="false">Sound</button>
      <button id="picture" class="pill" type="button" aria-pressed="true">Picture</button>
      <button id="pixels" class="pill" type="button" aria-pressed="false">Pixels</button>
      <button id="full" class="pill" type="button">Full screen</button>
      <div class="keys">
        ${keys.map(([key, label]) => html`<button type="button" data-key="${key}"><kbd>${key}</kbd>${label}</button>`)}
      </div>
    </div>
  </section>`;
}

function joinCommands(slots: Slots, { publicEndpoints: { fingerprints } }: PageText): Html {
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
      <p>A terminal has none. Press Sound on this page while you watch there, or run:</p>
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

function stylesheets(...names: string[]): Html[] {
  return names.map((name) => html`<link rel="stylesheet" href="${ASSET_PATH}${name}.css">`);
}

/** The whole page. It says what is on and how to join even where its scripts do not run. */
export function renderPage(pageText: PageText, room: string, slots: Slots): string {
  const several = pageText.rooms.length > 1;
  return html`<!doctype html>
<html lang="en">
<head>
  <meta charset="utf-8">
  <meta name="viewport" content="width=device-width, initial-scale=1">
  <meta name="description" content="One film, live, in every terminal: ${slots.ssh || slots.telnet || slots.curl || ''}">
  ${slot(slots, 'page', 'title')}
  <link rel="icon" href="${ASSET_PATH}icon.svg">
  ${stylesheets('page', 'player', 'join-commands')}
  <script type="module" src="${ASSET_PATH}page.js"></script>
</head>
<body>
<header><a href="/">MATINEE</a><hr><span>One film, live, in every terminal</span></header>
<main>
  ${player(room, several)}
  <section class="now-showing">
    <p class="eyebrow">${slot(slots, 'eyebrow')}</p>
    ${slot(slots, 'film', 'h1')} ${progress(slots, '')}
  </section>
  ${joinCommands(slots, pageText)}
  ${guide(slots, inviteQuery(pageText.room(room)))}
  ${several && roomList(slots, pageText.rooms, room)}
</main>
</body>
</html>
`.markup;
}

/** Asks for a room's code. It needs no script, and says nothing of the room but the name that the client came with. */
export function renderCodePage(room: string | undefined, refusal: string | undefined): string {
  return html`<!doctype html>
<html lang="en">
<head>
  <meta charset="utf-8">
  <meta name="viewport" content="width=device-width, initial-scale=1">
  <title>By invitation · Matinee</title>
  <link rel="icon" href="${ASSET_PATH}icon.svg">
  ${stylesheets('page', 'join-commands')}
</head>
<body>
<header><a href="/">MATINEE</a><hr><span>One film, live, in every terminal</span></header>
<form class="join invitation" action="/${room ?? ''}">
  <div>
    <h2>Admit one · By invitation</h2>
    <label for="invite">Type the code that your host gave you${room ? ` for the room ${room}` : ''}.</label>
    <div class="command">
      <input id="invite" name="invite" required autofocus autocomplete="off" autocapitalize="off" spellcheck="false">
      <button class="copy">Go in</button>
    </div>
    ${refusal !== undefined && html`<p role="alert">${refusal}</p>`}
  </div>
</form>
</body>
</html>
`.markup;
}
