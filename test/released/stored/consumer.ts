// A program that uses every type of the first release. It is compiled, and never run.
import type * as matinee from 'matinee';

export type Members = [
  matinee.BoothResult['status' | 'output'],
  matinee.Feed['frame' | 'status' | 'subtitle' | 'watch' | 'listen' | 'on'],
  matinee.Frame['width' | 'height' | 'rgb'],
  matinee.FrameSource['title' | 'width' | 'height' | 'fps' | 'duration' | 'paint'],
  matinee.ListenerError['message'],
  matinee.MediaError['kind'],
  matinee.Ports['ssh' | 'telnet' | 'http' | 'admin'],
  matinee.RoomOptions['sources' | 'title' | 'showtime' | 'loop' | 'quality' | 'subtitles'],
  matinee.RoomScreening['feed' | 'transport' | 'on'],
  matinee.ServeOptions['sources' | 'rooms' | 'logger' | 'config' | 'sshPort' | 'maxBandwidth'],
  matinee.Server['ports' | 'fingerprints' | 'rooms' | 'room' | 'viewers' | 'booth' | 'reload' | 'close'],
  matinee.SettingsError['message'],
  matinee.Status['state' | 'title' | 'position' | 'duration' | 'speed' | 'startsIn' | 'tracks'],
  matinee.Status['defaultTrack' | 'notice'],
  matinee.TransportSettings['markIn' | 'markOut' | 'loop' | 'volume' | 'muted' | 'programme' | 'current'],
  matinee.ViewerReport['id' | 'room' | 'private' | 'protocol' | 'address' | 'client' | 'cols' | 'rows'],
  matinee.ViewerReport['fps' | 'lagMs' | 'bytesPerSecond'],
];

export const states: matinee.PlayState[] = ['playing', 'paused', 'stopped', 'waiting'];
export const kinds: matinee.MediaErrorKind[] = [
  'not-found',
  'unreadable',
  'unsupported',
  'no-video',
  'invalid-data',
  'too-large',
  'timeout',
];
export const sources: matinee.Source[] = [
  'film.mp4',
  new Uint8Array(),
  process.stdin,
  { title: 'Painted', width: 16, height: 9, fps: 30, paint: (rgb, seconds) => void rgb.fill(seconds) },
];

export function listen(room: matinee.RoomScreening): void {
  room.on('state', (state) => state satisfies matinee.PlayState);
  room.on('position', (seconds) => seconds satisfies number);
  room.on('finished', () => {});
  room.on('error', (error) => error.kind satisfies matinee.MediaErrorKind);
  room.feed.on('frame', (frame) => frame satisfies matinee.Frame);
  room.feed.on('change', () => {});
  room.feed.on('announcement', (text) => text satisfies string);
}

export async function control(transport: matinee.Transport): Promise<matinee.TransportSettings> {
  const time: matinee.TimeSpec = { unit: 'seconds', value: 1, relative: false };
  transport.play();
  transport.pause();
  transport.stop();
  transport.restart();
  transport.seek(time, { fast: true });
  transport.step(-1);
  transport.setSpeed(2);
  transport.markIn(time);
  transport.markOut(null);
  transport.setLoop('forever');
  transport.next();
  transport.previous();
  await transport.queue('film.mp4');
  transport.setSubtitles(null);
  transport.setVolume(50);
  transport.setMuted(true);
  transport.announce('Hello');
  return transport.settings();
}
