// Small sound files of every format, all made up.

import { writeSinex } from '../../../formats/sinex/write.js';
import { frameSinex, jumpRows, uncorrelatedSinex } from '../../../jobs/5-automation/demo/simulated-sinex.js';
import { siteLog, withEquipment } from '../../support/equipment.js';
import { days, WRITERS } from '../../support/series.js';
import { freeWeek, region, weekFile } from '../../support/simulate.js';
import { stacovText } from '../../support/stacov.js';
import { blockOf, SAMPLE } from '../sample.js';

const world = region({ count: 3 });
const week = (options) => weekFile(world, 0, options);
const ANTENNA = { antenna: 'ANT1            SCIS' };

const EXTRAS = `+INPUT/HISTORY
 +SNX 2.02 ONE 20:330:00000 ONE 20:312:75600 20:320:43200 P 00006 2 S
-INPUT/HISTORY
+SOLUTION/STATISTICS
 NUMBER OF DEGREES OF FREEDOM                     1000
 WEIGHTED SQUARE SUM OF O-C                  1234.5678
-SOLUTION/STATISTICS
+SATELLITE/ID
 G001 01 1978-020A P 78:053:00000 85:199:00000 BLOCK I
-SATELLITE/ID
`;
const EARTH = `     7 XPO    ---- --    1 20:316:43200 mas  2  1.50000000000000E+02 1.00000E-02
     8 LOD    ---- --    1 20:316:43200 ms   2  3.00000000000000E-01 1.00000E-02
`;
const before = (text, title, lines) => text.replace(title, `${lines}$&`);

export const SOLUTIONS = [
  withEquipment(before(SAMPLE, '-SOLUTION/ESTIMATE', EARTH), 'AAAA', ANTENNA),
  writeSinex(week({ sigma: 0.01 })),
  writeSinex(week({ sigma: 0.01, triangle: 'U', type: 'CORR' })),
  writeSinex(week({ sigma: 0.01, type: 'INFO' })),
  before(writeSinex(week({ sigma: 0.01, type: 'NORMAL_EQUATION' })), '+SITE/ID', EXTRAS),
  writeSinex({ ...week({ sigma: 1, type: 'NORMAL_EQUATION' }), estimates: [], statistics: { 'VARIANCE FACTOR': 1.5 } }),
  writeSinex(weekFile(region({ count: 5 }))),
  writeSinex(
    uncorrelatedSinex(
      world.stations,
      2100,
      world.stations.map(({ xyz }) => xyz),
      0.002,
    ),
  ),
];

export const SERIES = Object.values(WRITERS).map((write) => write('AAAA', days(4)));

const jumping = world.stations.map((station) => ({
  ...station,
  jumps: [
    { epoch: Date.UTC(2020, 3, 8), kind: 'POSITION' },
    { epoch: Date.UTC(2020, 3, 10), kind: 'VELOCITY' },
  ],
}));
const frame = frameSinex(world, world.stations);

export const SSC = `          STATION POSITIONS AT EPOCH 2015.0 AND VELOCITIES
DOMES NB. SITE NAME        TECH. ID.   X/Vx   Y/Vy   Z/Vz   Sigmas   SOLN  DATA_START   DATA_END
10001M001 First place      GNSS R000  4000000.1000  300000.2000  4950000.3000 0.0006 0.0007 0.0008  1 00:000:00000 11:070:20783
10001M001                                  -.01400     0.01700     0.01000 .00004 .00005 .00006
10001M001 First place      GNSS R000  4000000.1500  300000.2000  4950000.3000 0.0006 0.0007 0.0008  2 11:070:20783 00:000:00000
10001M001                                  -.01400     0.01700     0.01000 .00004 .00005 .00006
10002M001 Second place      GPS BBBB  4100000.000  -300000.000   4860000.000  .002  .003  .004 BETWEEN 96:010-99:020
10002M001                                  -.0100       .0200       .0100 .0002 .0003 .0004
`;

export const FRAMES = [writeSinex(frame), writeSinex(frame, jumpRows(jumping)), SSC];

export const POST_SEISMIC = [
  ` R000  A --------- 11:070:20783 E 4  120.00  0.1000   35.00  3.0000     GPS
                                N 1  -15.50  0.7000
                                U 3    4.00  0.2000   -8.00  1.2000
`,
  `%=SNX 2.02 SIM 21:001:00000 SIM 11:001:00000 21:001:00000 P     2 2 S
+SOLUTION/ESTIMATE
     1 AEXP_N R000  A ---- 11:070:20783 m    2 -1.55000000000000E-02 2.00000E-04
     2 TEXP_N R000  A ---- 11:070:20783 y    2  7.00000000000000E-01 3.00000E-02
-SOLUTION/ESTIMATE
%ENDSNX
`,
];

const bernese = (titles, rows) =>
  `SIMULATED\n-----\nLOCAL GEODETIC DATUM: IGS20   EPOCH: 2015-01-01 00:00:00\n\nNUM  STATION NAME  ${titles}\n\n${rows.map((row, i) => `  ${i + 1}  ${row}\n`).join('')}`;
const SPANS = ['A    1  2011-04-17  2012-01-28', 'A    2  2012-01-29  2016-05-21'];

/** Each a CRD file and its VEL file. */
export const BERNESE = [
  [
    bernese('X (M)  Y (M)  Z (M)  FLAG', [
      'AAAA 10001M001    4000000.10000   300000.20000  4950000.30000    W',
      'BBBB              4100000.00000  -300000.00000  4860000.00000    A',
    ]),
    bernese('VX (M/Y)  VY (M/Y)  VZ (M/Y)  FLAG  PLATE', [
      'AAAA 10001M001         -0.01400        0.01700        0.01000    V    EURA',
      'BBBB                   -0.01000        0.02000        0.01000    V    EURA',
    ]),
  ],
  [
    bernese(
      'X[m] sig_X[m] Y[m] sig_Y[m] Z[m] sig_Z[m] ID-SNX START END',
      SPANS.map(
        (span) => `AAAA 10001M001  4000000.10000  0.00050  300000.20000  0.00060  4950000.30000  0.00070  ${span}`,
      ),
    ),
    bernese(
      'VX[m/a] sig_VX[m/a] VY[m/a] sig_VY[m/a] VZ[m/a] sig_VZ[m/a] ID-SNX START END',
      SPANS.map((span) => `AAAA 10001M001  -0.01400  0.00020  0.01700  0.00030  0.01000  0.00040  ${span}`),
    ),
  ],
];

export const JUMP_LISTS = [
  writeSinex({ ...frame, spans: [], estimates: [] }, jumpRows(jumping)),
  'R000  05MAR14  1  Antenna_Type_Changed\nR001  11MAR11  2  5370.3  412.5  9.1 sim0001\nR001  22NOV27  3  Frame_Change\n',
  ` rename R000     R000_2PS 2005 3 14 0 0 2011 3 11 5 46 ! new antenna
 rename R001_GPS R001_XCL 2008 1 1 0 0 2008 2 1 0 0 0.0 0.0 0.0
 eq_def AB 38.3 142.4 900 20 2011 3 11 5 46
 break R002 2013 4 5 6 7
`,
  `type,station,point,domes,epoch,from,to,kind,cause,status,note,id,version
jump,R000,A,10001M001,2005-03-14T10:30:00Z,,,position,antenna,accepted,"moved, twice",0a1b2c3d-0000-4000-8000-000000000000,1
outlier,R001,,,,14/03/2008,2009.25,,,proposed,snow,,
jump,R002,,,41000.5,,,velocity,,,,,
jump,R002,,,13:095:43200,,,,,,,,
`,
  'Site;Date;Remark\r\nR000;March 14, 2005 3:04 PM +01:00;Mast erhöht\r\nR001;14.03.2008;\r\n',
];

export const EQUIPMENT = [
  siteLog({
    antennas: [
      ['ANT1            SCIS', 'X1', '0.0500', '2001-02-03', '2008-01-02T03:04Z'],
      ['ANT2', 'X2', '0.1000 m', '2008-01-02T04:00Z'],
    ],
  }).replace(
    '3.   GNSS',
    '2.   Site Location\n X coordinate (m) : 4000000.1\n Y coordinate (m) : 300000.2\n Z coordinate (m) : 4950000.3\n$&',
  ),
  `SIMULATED      01-FEB-21 10:00
TYPE 002: STATION INFORMATION
STATION NAME      FROM                 TO                   RECEIVER TYPE  ANTENNA TYPE          NORTH     EAST      UP
****************  YYYY MM DD HH MM SS  YYYY MM DD HH MM SS  *************  ********************  ***.****  ***.****  ***.****
AAAA 10001M001    2001 02 03 00 00 00  2008 01 02 03 04 00  MAKER R1       ANT1            SCIS    0.0020   -0.0010    0.0500
AAAA 10001M001    2008 01 02 04 00 00                       MAKER R2       ANT2            NONE    0.0000    0.0000    0.1000
TYPE 003: PROBLEMS
`,
  withEquipment(
    ['SOLUTION/ESTIMATE', 'SOLUTION/MATRIX_ESTIMATE'].reduce(
      (text, name) => text.replace(blockOf(text, name), ''),
      SAMPLE,
    ),
    'AAAA',
    ANTENNA,
  ),
];

export const EARTHQUAKES = [
  `time,latitude,longitude,depth,mag,id,updated,place,type
2011-03-11T05:46:24.120Z,38.297,142.373,29.5,9.1,sim0001,2020-01-02T03:04:05.000Z,"off a coast, far away",earthquake
2016-08-24T01:36:32Z,42.7,13.2,4.4,6.2,,,,earthquake
2017-09-03T03:30:01Z,41.3,129.0,0,6.3,sim0003,,,explosion
`,
];

export const DOMES = [
  '* A catalogue\n AAAA  A 10001M001 P First place\n BBBB  A 10002S002 P Second place\n CCCC 10003M001\n',
];

export const NETRC = [
  '# Made up\nmachine a.example login ann password "two \\" words"\nmacdef init\ncd x\n\ndefault login x password y\n',
];

export const CHAINS = [
  `schedule: "17 * * * *"
sources:
  - network: NAT
    url: https://gnss.example/{week}/nat{week}7.snx.Z
    fromWeek: 2400
    toWeek: 2026-03-01
    maxMegabytes: 20.5
  - { network: OWN, folder: incoming, settleSeconds: 5, pattern: "*.snx" }
combinations:
  - into: REG
    networks: [NAT, OWN]
    global: NAT
integrations:
  - network: REG
    global: NAT
    folder: products
detect: off
`,
];

const day = freeWeek(world);
export const STACOV = [
  `${stacovText('04DEC29', ['AAAA', 'BBBB', 'CCCC'], day.xyz, day.covariance)} AAAA ANTENNA LC 0.0000 0.0000 0.0000\n`,
];
