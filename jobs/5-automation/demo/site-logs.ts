import type { OriginalFile } from '../../../db/files/files.js';
import { type Epoch, gpsWeekStart, toIso } from '../../../geodesy/coordinates/epoch.js';
import type { TrueStation, World } from '../../../geodesy/simulation/world.js';

const logTime = (epoch?: Epoch): string =>
  epoch === undefined ? 'CCYY-MM-DDThh:mmZ' : `${toIso(epoch).slice(0, 16)}Z`;

/** One numbered entry of a site log for each installation. Each installation lasts until the next. */
function entries(section: number, installed: readonly Epoch[], lines: (i: number) => string): string {
  return installed
    .map(
      (epoch, i) => `${section}.${i + 1}  ${lines(i)}
     Date Installed           : ${logTime(epoch)}
     Date Removed             : ${logTime(installed[i + 1])}`,
    )
    .join('\n');
}

function siteLog(world: World, { code, domes, jumps }: TrueStation): OriginalFile {
  const [start, upgrade, end] = [-52, 30, world.weeks].map((week) => gpsWeekStart(world.firstWeek + week));
  const receiver = (i: number): string => `Receiver Type            : SIMULATED R${i + 1}
     Serial Number            : ${1001 + i}
     Firmware Version         : 1.0`;
  const antenna = (i: number): string => `Antenna Type             : SIMULATED-A${i + 1}    NONE
     Serial Number            : ${2001 + i}
     Marker->ARP Up Ecc. (m)  : 0.0500
     Marker->ARP North Ecc(m) : 0.0000
     Marker->ARP East Ecc(m)  : 0.0000
     Antenna Radome Type      : NONE`;
  const text = `     ${code} Site Information Form (site log)
0.   Form
     Date Prepared            : ${toIso(end).slice(0, 10)}
1.   Site Identification of the GNSS Monument
     Four Character ID        : ${code}
     IERS DOMES Number        : ${domes}
3.   GNSS Receiver Information
${entries(3, [start, upgrade], receiver)}
4.   GNSS Antenna Information
${entries(4, [start, ...jumps.map(({ epoch }) => epoch)], antenna)}
5.   Surveyed Local Ties
`;
  return { name: `simulated-${code.toLowerCase()}.log`, bytes: Buffer.from(text) };
}

/**
 * A site log for each station that has position jumps and no others. It shows a new antenna at each jump, and one
 * change of receiver that does not move the station.
 */
export function siteLogs(world: World): OriginalFile[] {
  return world.stations
    .filter(({ jumps }) => jumps.length > 0 && jumps.every(({ kind }) => kind === 'POSITION'))
    .map((station) => siteLog(world, station));
}
