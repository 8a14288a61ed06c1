import { expect, test, vi } from 'vitest';
import { countingProxy } from '../../bench/support/counting-proxy.js';
import { alignmentCache } from '../../jobs/3-analysis/align/cache.js';
import { frameSinex } from '../../jobs/5-automation/demo/simulated-sinex.js';
import { newDatabase, openArchive } from '../support/archive.js';
import { allWeeks, region } from '../support/simulate.js';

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
    await archive.query(queryOf(codes));
    const counts = [];
    for (const size of [1, 7, 40]) {
      archive.workspace.caches.of(alignmentCache).clear();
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

test('a cached Helmert fit serves any other station, to the last digit and without a thread', async () => {
  const archive = await openArchive();
  const world = region({ count: 12, weeks: 4 });
  await archive.addFrame('F', frameSinex(world, world.stations.slice(6)));
  await archive.ingest(
    'NET',
    allWeeks(world, () => ({ sigma: 0.05 })),
  );
  const run = vi.spyOn(archive.workspace.threads, 'run');
  for (const removeConstraints of [true, false]) {
    const series = `series(network: "NET", alignment: { frame: "F", removeConstraints: ${removeConstraints} }) { columns { x y z } warnings }`;
    const all = `{ stations { nodes { ${series} } } }`;
    run.mockClear();
    const cold = await archive.query(all);
    archive.workspace.caches.of(alignmentCache).clear();
    await archive.query(`{ station(ref: "R000") { ${series} } }`);
    expect(await archive.query(all)).toEqual(cold);
    expect(run.mock.calls.map(([, { items }]) => items.length)).toEqual([4, 4]);
  }
  await archive.close();
});
