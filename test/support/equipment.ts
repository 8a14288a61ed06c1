import { writeSinex } from '../../formats/index.js';

/**
 * A site log's text. Each antenna is given as [type and radome, serial number, up eccentricity, installed, removed].
 */
export function siteLog({ code = 'AAAA', domes = '10001M001', prepared = '2020-06-02', antennas }) {
  const antenna = ([type, serial, up, from, to = '(CCYY-MM-DDThh:mmZ)'], i) => `
4.${i + 1}  Antenna Type             : ${type}
     Serial Number            : ${serial}
     Marker->ARP Up Ecc. (m)  : ${up}
     Marker->ARP North Ecc(m) : 0.0020
     Marker->ARP East Ecc(m)  : -0.0010
     Antenna Radome Type      : NONE
     Date Installed           : ${from}
     Date Removed             : ${to}
     Additional Information   : moved by
                              : 4.5 m`;
  return `     ${code} Site Information Form (site log)
0.   Form
     Date Prepared            : ${prepared}
1.   Site Identification of the GNSS Monument
     Nine Character ID        : ${code}00XYZ
     IERS DOMES Number        : ${domes}
     Date Installed           : 1990-01-01
3.   GNSS Receiver Information
3.1  Receiver Type            : MAKER R1
     Serial Number            : 1234567
     Firmware Version         : 1.0
     Date Installed           : 2001-02-03
     Date Removed             : CCYY-MM-DDThh:mmZ
3.x  Receiver Type            : (A20, from rcvr_ant.tab; see instructions)
     Date Installed           : (CCYY-MM-DDThh:mmZ)
4.   GNSS Antenna Information${antennas.map(antenna).join('')}
5.   Surveyed Local Ties
`;
}

/** A solution's SINEX text, with receiver, antenna and eccentricity blocks added for one station. */
export function withEquipment(
  sinex,
  code,
  { antenna, from = '00:000:00000', eccentricity = 'UNE   0.0500   0.0020  -0.0010' },
) {
  const block = (name, start, rest) =>
    `+SITE/${name}\n ${code}  A ---- P ${start} 00:000:00000 ${rest}\n-SITE/${name}\n`;
  const blocks = [
    block('RECEIVER', '00:000:00000', 'MAKER R1             12345 -----------'),
    block('ANTENNA', from, `${antenna} -----`),
    block('ECCENTRICITY', '00:000:00000', eccentricity),
  ];
  return (typeof sinex === 'string' ? sinex : writeSinex(sinex)).replace('+SOLUTION/EPOCHS', `${blocks.join('')}$&`);
}
