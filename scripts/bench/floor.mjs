// The floor for fan-out: a server that decodes, scales and encodes nothing, and only writes one ready
// buffer to every viewer 25 times a second.  Usage: node floor.mjs telnet|ssh PORT BYTES_PER_FRAME
import { generateKeyPairSync } from 'node:crypto';
import net from 'node:net';
import ssh2 from 'ssh2';

const [via, port, bytes] = process.argv.slice(2);
const frame = Buffer.alloc(Number(bytes), ' ');
const viewers = new Set();
const addViewer = (stream) => viewers.add(stream.on('close', () => viewers.delete(stream)).on('error', () => {}));

function sshServer() {
  const key = generateKeyPairSync('ec', { namedCurve: 'P-256' }).privateKey.export({ type: 'sec1', format: 'pem' });
  return new ssh2.Server({ hostKeys: [key] }, (client) => {
    client.setNoDelay(true);
    client.on('error', () => {}).on('authentication', (attempt) => attempt.accept());
    client.on('session', (open) => {
      const session = open();
      session.on('pty', (accept) => accept?.()).on('shell', (accept) => addViewer(accept()));
    });
  });
}

(via === 'ssh' ? sshServer() : net.createServer({ noDelay: true }, addViewer)).listen(Number(port), '127.0.0.1');
setInterval(() => {
  for (const viewer of viewers) if (!viewer.writableNeedDrain) viewer.write(frame);
}, 40);
