import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/** A TCP proxy to the database, on the loopback address, whose connections a test can cut. */
export async function startProxy(databaseUrl) {
  const target = new URL(databaseUrl);
  const sockets = new Set();
  let [isDown, trap] = [false, undefined];
  const cut = () => {
    isDown = true;
    for (const socket of sockets) socket.destroy();
  };
  const server = createServer({ noDelay: true }, (client) => {
    if (isDown) return void client.destroy();
    const database = connect({ port: Number(target.port), host: '127.0.0.1', noDelay: true });
    let onAnswer;
    for (const [socket, other] of [
      [client, database],
      [database, client],
    ]) {
      sockets.add(socket);
      socket
        .on('error', () => {})
        .on('close', () => {
          sockets.delete(socket);
          other.end();
        });
    }
    client.on('data', (bytes) => {
      if (trap?.pattern.test(bytes.toString('latin1'))) [onAnswer, trap] = [trap.sprung, undefined];
      database.write(bytes);
    });
    database.on('data', (bytes) => (onAnswer ? onAnswer(cut()) : client.write(bytes)));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: Object.assign(new URL(databaseUrl), { port: server.address().port }).href,
    /** Ends every connection, and refuses new ones until `mend`. */
    cut,
    /**
     * Lets the database carry out the next statement that matches, and then cuts the connections instead of passing on
     * the answer.
     */
    cutAfter: (pattern) => new Promise((sprung) => (trap = { pattern, sprung })),
    mend() {
      isDown = false;
    },
    close() {
      cut();
      server.close();
    },
  };
}
