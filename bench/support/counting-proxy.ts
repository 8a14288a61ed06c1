import { once } from 'node:events';
import { type AddressInfo, connect, createServer } from 'node:net';

export interface CountingProxy {
  readonly url: string;
  statements: number;
  close(): void;
}

/**
 * A proxy in front of PostgreSQL that counts the SQL statements of every thread, as the protocol's Query and Execute
 * messages.
 */
export async function countingProxy(databaseUrl: string): Promise<CountingProxy> {
  const url = new URL(databaseUrl);
  const target = Number(url.port);
  const counter = { statements: 0 };
  const server = createServer((client) => {
    const upstream = connect(target, '127.0.0.1');
    for (const socket of [client, upstream]) socket.on('error', () => {}).setNoDelay();
    client.pipe(upstream).pipe(client);
    let pending = Buffer.alloc(0);
    // The start-up message alone has no type byte.
    let typeBytes = 0;
    client.on('data', (chunk) => {
      pending = Buffer.concat([pending, chunk]);
      while (pending.length >= typeBytes + 4 && pending.length >= typeBytes + pending.readInt32BE(typeBytes)) {
        if (typeBytes && 'QE'.includes(String.fromCharCode(pending[0]))) counter.statements++;
        pending = pending.subarray(typeBytes + pending.readInt32BE(typeBytes));
        typeBytes = 1;
      }
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  url.port = String((server.address() as AddressInfo).port);
  return Object.assign(counter, { url: url.href, close: () => void server.close() });
}
