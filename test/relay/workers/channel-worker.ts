// A worker with no listeners, which works the first room's channel when its primary asks.
import '../extra-kinds.ts';
import { JointRoster } from '../../../src/relay/rosters.ts';
import { PrimaryLink } from '../../../src/relay/workers/link-to-primary.ts';

const channel = () => link.rooms.list()[0].feed.channel;
const methods = { retained: () => channel().retained(), submit: (message) => channel().submit(message) };
const link = new PrimaryLink({ roster: () => new JointRoster(), methods });
link.connect();
