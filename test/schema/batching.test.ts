import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { expect, test } from 'vitest';
import { frameSinex } from '../../jobs/demo/simulated-sinex.js';
import { newDatabase, openArchive } from '../support/archive.js';
import { allWeeks, region } from '../support/simulate.js';

/** Counts the statements on the wire, from every thread: Query and Execute messages of PostgreSQL's protocol. */
async function countingProxy(databaseUrl) {
  const url = new URL(databaseUrl);
  const target = Number(url.port);
  const proxy = { statements: 0 };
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
        if (typeBytes && 'QE'.includes(String.fromCharCode(pending[0]))) proxy.statements++;
        pending = pending.subarray(typeBytes + pending.readInt32BE(typeBytes));
        typeBytes = 1;
      }
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  url.port = server.address().port;
  return Object.assign(proxy, { url: url.href, close: () => server.close() });
}

const STATION = `id networks { name scope solutionCount } position(frame: "F", epoch: 2020) { x } jumps { station { id } } outlierPeriods { station { id } network { name } }
  published: series(network: "NET") { origin { x } points { xyz { x } solution { warnings network { name } } } }
  aligned: series(network: "NET", alignment: { frame: "F", method: MINIMUM_CONSTRAINTS }) { columns { x sigmaUpMm } }`;

const QUERIES = {
  'a page of stations': (codes) => `{ stations(first: ${codes.length}) { nodes { ${STATION} } } }`,
  'stations by reference': (codes) =>
    `{ ${codes.map((code) => `${code}: station(ref: "${code}") { ...all }`)} } fragment all on Station { ${STATION} }`,
  'the positions of solutions': (
    codes,
  ) => `{ solutions { nodes { positions(stations: ${JSON.stringify(codes)}) { station { id jumps { id } } }
    aligned(alignment: { frame: "F", stations: ["R037", "R038", "R039"] }) { positions(stations: ${JSON.stringify(codes)}) { sigmaEnuMm { up } } } } } }`,
  velocities: (codes) =>
    `{ velocities(input: { networks: ["NET"], frame: "F", stations: ${JSON.stringify(codes)} }) { stations { station { id networks { name } } } } }`,
};

test('the number of statements does not grow with the number of stations', async () => {
  const proxy = await countingProxy(await newDatabase());
  const archive = await openArchive({ databaseUrl: proxy.url });
  const world = region({ count: 40, weeks: 5 });
  const codes = world.stations.map(({ code }) => code);
  await archive.addFrame('F', frameSinex(world, world.stations.slice(30)));
  await archive.ingest('NET', allWeeks(world));
  for (const station of codes) {
    await archive.query(
      `mutation { addJump(input: { station: "${station}", epoch: 2001 }) { id } addOutlierPeriod(input: { station: "${station}", from: 2001, to: 2002, network: "NET" }) { id } }`,
    );
  }

  for (const [name, queryOf] of Object.entries(QUERIES)) {
    const counts = [];
    for (const size of [1, 7, 40]) {
      archive.workspace.alignments.clear();
      proxy.statements = 0;
      await archive.query(queryOf(codes.slice(0, size)));
      counts.push(proxy.statements);
    }
    expect(counts[0], name).toBeGreaterThan(3);
    expect(counts, name).toEqual([counts[0], counts[0], counts[0]]);
  }
  await archive.close();
  proxy.close();
});
