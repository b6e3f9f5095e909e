// Preloaded into a server: the first SIGUSR2 sets its wall clock back, and the second sets it forward.
const JUMPS_MS = [-3_700_000, 90_100_000];
const RealDate = Date;
let offsetMs = 0;

const now = () => RealDate.now() + offsetMs;
globalThis.Date = new Proxy(RealDate, {
  construct: (target, args, kind) => Reflect.construct(target, args.length > 0 ? args : [now()], kind),
  get: (target, key) => (key === 'now' ? now : Reflect.get(target, key)),
});

process.on('SIGUSR2', () => {
  const jumpMs = JUMPS_MS.shift();
  offsetMs += jumpMs;
  console.error(JSON.stringify({ msg: `jumped ${jumpMs < 0 ? 'back' : 'forward'}` }));
});
