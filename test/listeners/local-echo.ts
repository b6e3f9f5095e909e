// Prints what the local connection knows and hears, and leaves at the first key.
import { localConnection } from '../../src/listeners/local-terminal.ts';

const connection = localConnection();
const say = (text: string) => connection.write(Buffer.from(text), Buffer.from('\r\n'));

function describe() {
  const { types, size, interactive } = connection.terminal;
  say(`${types} ${size.cols}x${size.rows} ${interactive ? 'interactive' : 'redirected'}`);
}

connection.on('resize', describe).on('input', ([key]) => {
  say(`key ${key}`);
  connection.close();
});
describe();
if (!connection.terminal.interactive) await connection.close();
