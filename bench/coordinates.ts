// node dist/bench/coordinates.js. How long `coordinates` takes for thousands of stations, on a simulated archive.

import { cpus } from 'node:os';
import { join } from 'node:path';
import { storeEarthquakes } from '../db/curation/earthquakes.js';
import { DEGREE, toGeodetic } from '../geodesy/coordinates/ellipsoid.js';
import { gpsWeekStart } from '../geodesy/coordinates/epoch.js';
import { seededRandom } from '../geodesy/numerics/random.js';
import { DEFAULT_TABLE } from '../jobs/1-base/lookup/lookup.js';
import { addFrame } from '../jobs/2-archive/frames/add-frame.js';
import { changeDefault } from '../jobs/3-analysis/align/default-alignment.js';
import { ALIGNMENT_DEFAULTS } from '../jobs/3-analysis/align/request.js';
import { bestCoordinates } from '../jobs/3-analysis/coordinates/best.js';
import { VELOCITY_DEFAULTS } from '../jobs/3-analysis/velocities/options.js';
import { computeAndStoreVelocities } from '../jobs/3-analysis/velocities/store.js';
import { type BenchNetwork, FIRST_WEEK, fillNetwork, worldOf } from './support/archive.js';
import { withScratchArchive } from './support/scratch-archive.js';
import { medians } from './support/timing.js';

const NETWORK: BenchNetwork = { name: 'BIG', prefixes: 'ABCDEFGHIJ', stations: 10_000, weeks: 12, matrixWeeks: 0 };
const EARTHQUAKES = 10_000;

await withScratchArchive(async (workspace, folder) => {
  const { db } = workspace;
  const { name } = NETWORK;
  const { stations } = worldOf(NETWORK);
  await fillNetwork(workspace, folder, NETWORK);
  await addFrame(db, name, join(folder, `${name}.snx`), undefined, 'ITRF2020');
  const request = { ...VELOCITY_DEFAULTS, networks: [name], frame: name };
  await computeAndStoreVelocities(db, { input: { request, saveAs: 'SAVED' }, author: 'bench' });

  const time = async (label: string): Promise<void> => {
    const asks = [1, 3000, 10_000].map(
      (count) => () =>
        bestCoordinates(workspace, {
          stations: stations.slice(0, count).map(({ code }) => code),
          epoch: gpsWeekStart(FIRST_WEEK + 6),
          frame: 'ITRF2020',
          table: DEFAULT_TABLE,
        }),
    );
    console.log(`${label}: ${(await medians(4, ...asks)).map((ms) => (ms / 1000).toFixed(2)).join(', ')} s`);
  };
  console.log(`Node.js ${process.version} on ${cpus()[0].model}. Times for 1, 3,000 and 10,000 stations.`);
  await time('A frame, a saved solution, and loose solutions for the rough check');
  await changeDefault(db, name, { ...ALIGNMENT_DEFAULTS, frame: name });
  await time('With a default alignment');
  // Magnitudes from 5 follow Gutenberg and Richter's law, and every epicentre is at a station.
  const random = seededRandom('earthquakes');
  const earthquakes = Array.from({ length: EARTHQUAKES }, (_, i) => {
    const { latitude, longitude } = toGeodetic(stations[Math.floor(random.uniform(0, stations.length))].xyz);
    const magnitude = 5 - Math.log10((i + 1) / EARTHQUAKES);
    const place = { latitudeDeg: latitude / DEGREE, longitudeDeg: longitude / DEGREE, depthKm: 20, place: null };
    return {
      id: String(i),
      epoch: gpsWeekStart(Math.round(random.uniform(0, 2400))),
      magnitude,
      ...place,
      updatedAt: null,
    };
  });
  await storeEarthquakes(db, earthquakes);
  await time(`With ${EARTHQUAKES} earthquakes among the stations`);
});
