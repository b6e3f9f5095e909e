// What all the pages share: escaping, the head and masthead, and the policy that they are sent with.
import { type LinkPreview, MOTTO, type Slots } from './page-fields.ts';
import { ASSET_PATH } from './static-files.ts';

/** Text that is already markup. */
export interface Html {
  readonly markup: string;
}

export type HtmlPart = string | false | Html | readonly Html[];

// These hashes allow the one style element that xterm.js adds, for its scroll bar: first empty, then filled.
const XTERM_STYLES = ['47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU=', 'hbqrMTMPEXiVRyrAquyvY19Wo6fpCmJF/PqCFRD1azs='];

// The MP3 decoder is WebAssembly, which needs `wasm-unsafe-eval`. The one medium is the sound page's own silence.
const POLICY = [
  "default-src 'none'",
  "script-src 'self' 'wasm-unsafe-eval'",
  `style-src 'self' ${XTERM_STYLES.map((hash) => `'sha256-${hash}'`).join(' ')}`,
  "img-src 'self'",
  'media-src blob:',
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
export function html(template: TemplateStringsArray, ...parts: HtmlPart[]): Html {
  return { markup: template.map((literal, index) => literal + markupOf(parts[index])).join('') };
}

export function slot(slots: Slots, name: string, tag = 'span'): Html {
  return html`<${tag} data-slot="${name}">${slots[name] ?? ''}</${tag}>`;
}

export function progress(slots: Slots, prefix: string): Html {
  const name = `${prefix}progress`;
  return html`<progress data-slot="${name}" value="${slots[name] ?? '0'}" aria-label="Progress"></progress>
      <span class="facts">${slot(slots, `${prefix}time`)} ${slot(slots, `${prefix}audience`)}</span>`;
}

export interface PageHead {
  readonly preview: LinkPreview;
  readonly styles: readonly string[];
  readonly script?: string;
}

export function renderDocument({ preview, styles, script }: PageHead, body: Html): string {
  return html`<!doctype html>
<html lang="en">
<head>
  <meta charset="utf-8">
  <meta name="viewport" content="width=device-width, initial-scale=1">
  <title data-slot="page">${preview.title}</title>
  <meta name="description" content="${preview.description}">
  <meta property="og:type" content="website">
  <meta property="og:title" content="${preview.title}">
  <meta property="og:description" content="${preview.description}">
  <meta property="og:image" content="${preview.imageUrl}">
  <meta name="twitter:card" content="summary_large_image">
  <link rel="icon" href="${ASSET_PATH}icon.svg">
  ${['page', ...styles].map((name) => html`<link rel="stylesheet" href="${ASSET_PATH}${name}.css">`)}
  ${script !== undefined && html`<script type="module" src="${ASSET_PATH}${script}.js"></script>`}
</head>
<body>
<header><a href="/">MATINEE</a><hr><span>${MOTTO}</span></header>
${body}
</body>
</html>
`.markup;
}
