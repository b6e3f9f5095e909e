// What a file's name says of it. Names are taken at their word, so that a large folder opens at once.
import { basename, parse } from 'node:path';
import { fold } from '../source-name.ts';

const FILM = /\.(?:mp4|m4v|mov|mkv|webm|avi|wmv|flv|mpe?g|m2ts|mts|ogv|3gp|vob|gif|a?png|jpe?g|webp|bmp|tiff?)$/i;
const PICTURE = /\.(?:gif|a?png|jpe?g|jfif|webp|bmp|tiff?|avif|hei[cf]|jxl|svg|ico|tbn)$/i;
const COMPANION = /\.(?:nfo|xml|json|srt|vtt|ass|ssa|sub|idx|sup|m3u|bif|ifo|bup|mp3|m4a|mka|flac|wav|pdf|torrent)$/i;
// What browsers and download tools call a file until it is complete.
const UNFINISHED = /\.(?:part|partial|filepart|crdownload|download|tmp|ytdl|aria2|!qb|!ut)$|\.part-Frag\d+$/i;
const HIDDEN = /^[.@]|^(?:thumbs\.db|#recycle|#snapshot|\$recycle\.bin|lost\+found|system volume information)$/i;

// The names that Kodi, Jellyfin, Plex and Windows give to the pictures that they keep beside films.
const POSTER = 'cover|folder|poster|fanart|banner|backdrop|thumb';
const OTHER_ART = 'logo|clearlogo|clearart|landscape|disc|discart|cdart|keyart|characterart|background|thumbnail';
const ART_ALONE = 'art|default|movie|show|tvshow|albumart.*|season[-_ ]?(?:\\d+|all|specials)';
const ARTWORK = new RegExp(`(?:(?:^|[-._])(?:${POSTER}|${OTHER_ART})[-_ ]?\\d*|^(?:${ART_ALONE}))$`);
const ARTWORK_FOLDER = /^(?:extrafanart|extrathumbs|metadata|artwork|backdrops|covers|screens)$|\.trickplay$/;
// Among photographs, `landscape.jpg` is one of them.
const SLIDE_SHOW_ARTWORK = new RegExp(`(?:^|-)(?:${POSTER})\\.(?:jpe?g|png|webp)$`, 'i');

export const hasFilmName = (path: string): boolean => FILM.test(path);
export const hasPictureName = (path: string): boolean => PICTURE.test(path);
export const isHidden = (name: string): boolean => HIDDEN.test(name);
export const isNeverFilm = (name: string): boolean => COMPANION.test(name) || UNFINISHED.test(name);
export const isSlideShowArtwork = (path: string): boolean => SLIDE_SHOW_ARTWORK.test(basename(path));
export const isArtworkFolder = (path: string): boolean => ARTWORK_FOLDER.test(fold(basename(path)));

/** Tells which of a folder's pictures are artwork: named as such, or after a film or folder beside it, or its own. */
export function artworkTest(folder: string, files: readonly string[], subfolders: readonly string[]): PathTest {
  const owners = new Set([folder, ...subfolders].map((path) => fold(basename(path))));
  for (const { name, base } of files.filter((path) => !hasPictureName(path)).map((path) => parse(fold(path)))) {
    owners.add(name).add(base);
  }
  return (picture) => {
    const { name, ext } = parse(fold(picture));
    return ext === '.tbn' || ARTWORK.test(name) || owners.has(name);
  };
}

type PathTest = (path: string) => boolean;

let collator: Intl.Collator | undefined;

/** Orders file names as people do: `2` before `10`, whatever the letter case, and `film.mp4` before `film 2.mp4`. */
export function naturalOrder(a: string, b: string): number {
  collator ??= new Intl.Collator('en', { numeric: true });
  const stem = (name: string): string => name.replace(/\.[a-z]\w{1,4}$/i, '');
  return collator.compare(stem(a), stem(b)) || collator.compare(a, b);
}
