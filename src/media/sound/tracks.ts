import type { AudioTrack, Film } from '../film.ts';
import type { OpenOptions } from '../film-options.ts';
import { inputArguments, isRecording } from '../input/ffmpeg-input.ts';
import type { Facts } from '../inspect/source-facts.ts';
import type { StreamInfo } from '../inspect/stream-info.ts';
import { warningAbout } from '../subtitles/read.ts';
import { isLabel, languageOf, parseLabel } from '../subtitles/track-labels.ts';
import { LoudnessSurvey } from './loudness-survey.ts';

const DESCRIPTION = /descri[pbcçz]|deskrip|hörfilm|vis(?:ual|ion)(?:ly)?[- ]impair|\bDVS\b|тифло|音声ガイド|口述影像/i;
const COMMENTARY = /[ck]omm?ent[aáä]|\bcomment[os]?\b|коммент|コメンタリ|코멘터리|[评評][论論]|解[说說説]/i;
const NEGATED = /\b(?:no|non|without|ohne|sans|sin)[- ]+(?:audio[- ]?)?\S+/gi;
// Broadcasters give audio description these codes in place of a language.
const DESCRIPTION_CODES = /^(?:qad|nar)$/i;

function roleOf({ comment, described, title = '', language = '' }: StreamInfo): AudioTrack['role'] {
  const words = title.normalize().replace(NEGATED, '');
  if (described || DESCRIPTION.test(words) || /\bAD\b/.test(words) || DESCRIPTION_CODES.test(language)) {
    return 'description';
  }
  return comment || COMMENTARY.test(words) ? 'commentary' : 'main';
}

function spokenIn({ language, title = '' }: StreamInfo): string | undefined {
  if (DESCRIPTION_CODES.test(language ?? '')) return undefined;
  return languageOf(language) ?? (isLabel(title) ? parseLabel(title).language : undefined);
}

/** The film's own sound comes before any commentary, whichever is marked as the default. */
function byPreference<Track extends Pick<AudioTrack, 'role' | 'isDefault'>>(tracks: readonly Track[]): Track[] {
  const rank = ({ role, isDefault }: Track): number => (role === 'main' ? 0 : 2) + (isDefault ? 0 : 1);
  return tracks.toSorted((a, b) => rank(a) - rank(b));
}

/** The track with this id, or else the best in this language. Only its id names a commentary, unless all are one. */
export function audioNamed(tracks: readonly AudioTrack[], name: string): AudioTrack | undefined {
  const language = languageOf(name);
  const hasMain = tracks.some(({ role }) => role === 'main');
  const candidates = byPreference(tracks).filter(({ role }) => language && (role === 'main' || !hasMain));
  return (
    tracks.find(({ id }) => id.toLowerCase() === name.toLowerCase()) ??
    candidates.find((track) => track.language === language) ??
    candidates.find((track) => track.language?.split('-')[0] === language?.split('-')[0])
  );
}

/** The track for a choice that may have been made in another film: `de-2` settles for any in German. */
function nearestTo(tracks: readonly AudioTrack[], choice: string | undefined): AudioTrack | undefined {
  return choice === undefined
    ? undefined
    : (audioNamed(tracks, choice) ?? audioNamed(tracks, choice.replace(/-.*/, '')));
}

/** What a film plays under the booth's choice. */
export function audioOf({ audio = [], sound }: Film, choice: string | undefined): AudioTrack | undefined {
  return nearestTo(audio, choice) ?? sound;
}

/** Ids are `en`, `en-2` or `en-commentary`; with no language, the track's number or its role. */
function describeTracks(streams: readonly StreamInfo[]) {
  const tracks = streams.map((stream, place) => {
    const { index, title, channels, isDefault } = stream;
    return { id: '', language: spokenIn(stream), role: roleOf(stream), title, channels, isDefault, index, place };
  });
  const counts = new Map<string, number>();
  for (const track of byPreference(tracks)) {
    const stem =
      [track.language, track.role !== 'main' && track.role].filter(Boolean).join('-') || `${track.place + 1}`;
    const count = (counts.get(stem) ?? 0) + 1;
    counts.set(stem, count);
    track.id = count > 1 ? `${stem}-${count}` : stem;
  }
  return tracks;
}

function listTracks(facts: Facts, { normalize, ffmpeg }: OpenOptions): AudioTrack[] {
  const { input, audio, origin, start, indexed } = facts;
  const { soundArgs, stdin, discontinuous, reach } = input;
  const args = inputArguments({ ...input, args: soundArgs ?? input.args });
  const duration = indexed && reach !== 'pipe' ? facts.duration : undefined;
  const reached = (specifier: string, channels?: number) => {
    const surveyed = { args, specifier, channels, duration, isRemote: reach === 'network' };
    return {
      args,
      stream: `0:${specifier}`,
      channels,
      survey: normalize ? new LoudnessSurvey(ffmpeg, surveyed) : undefined,
    };
  };
  if (soundArgs) {
    return [
      { id: '1', language: undefined, title: undefined, role: 'main', isDefault: true, offset: 0, ...reached('a:0') },
    ];
  }
  return describeTracks(audio).map(({ index, place, ...track }) => {
    // A stream that is joined anew may mix its sound and picture in another order.
    const specifier = isRecording(input) ? `${index}` : `a:${place}`;
    return { ...track, ...reached(specifier, track.channels), offset: origin - start, discontinuous, stdin };
  });
}

/** A film's sound tracks, and the one that the settings choose. */
export function findAudio(facts: Facts, options: OpenOptions): Required<Pick<Film, 'audio' | 'sound' | 'warnings'>> {
  const audio = listTracks(facts, options);
  const requested = nearestTo(audio, options.audio);
  const sound = requested ?? byPreference(audio)[0];
  if (!sound || requested || options.audio === undefined) return { audio, sound, warnings: [] };
  const ids = audio.map(({ id }) => id).join(', ');
  const warning = `no sound track matches "${options.audio}"; this film has ${ids}, and plays ${sound.id}`;
  return { audio, sound, warnings: [warningAbout(facts.input.name, warning)] };
}
