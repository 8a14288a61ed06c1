import { writeSinex } from '../../formats/sinex/write.js';
import { openArchive } from './archive.js';
import { newFolder, save } from './files.js';
import { region, weekFile } from './simulate.js';

/** Weekly files in a folder of their own. Each week brings a new station. */
export function growingWeeks(weeks, options = {}) {
  const [world, folder] = [region({ count: 10 + weeks, weeks }), newFolder()];
  return Array.from({ length: weeks }, (_, week) => {
    const sinex = weekFile(world, week, { stations: world.stations.slice(0, 11 + week), sigma: 1e-3, ...options });
    return save(`week-${100 + week}.snx`, writeSinex(sinex), folder);
  });
}

const HOLDINGS = `{
  networks { name scope solutionCount }
  stations { nodes { id location { latitudeDeg heightM } networks { name } } }
  solutions { nodes { id revision fileName positions { station { id } xyz { x y z } } } }
}`;

/** An archive's networks, stations and solutions, without their times of ingest. `fill` runs first. */
export async function holdingsOf(databaseUrl, fill = async () => {}) {
  const archive = await openArchive({ databaseUrl });
  return fill(archive)
    .then(() => archive.query(HOLDINGS))
    .finally(archive.close);
}
