import { listNetworks } from '../../db/networks/networks.js';
import type { Db } from '../../db/sql/connect.js';
import { stationsByRecord } from '../../db/stations/stations.js';
import { listed } from '../../errors/listed.js';
import { fixedField } from '../../formats/input/text.js';
import { DEGREE } from '../../geodesy/coordinates/ellipsoid.js';
import { toIso, toIsoDate } from '../../geodesy/coordinates/epoch.js';
import { describePole, relativeVelocity } from '../../geodesy/coordinates/euler-pole.js';
import { groupBy } from '../../geodesy/numerics/group-by.js';
import { type Vec3, ZERO } from '../../geodesy/numerics/vector.js';
import { noticeAboutStations } from '../../jobs/1-base/notices/builders.js';
import { type Notice, notice } from '../../jobs/1-base/notices/notice.js';
import { askedStations, type VelocityField } from '../../jobs/3-analysis/velocities/field.js';
import type { FittedPole } from '../../jobs/3-analysis/velocities/pole.js';
import { count } from './output.js';

const MOST_REASONS = 10;

export async function describeField(db: Db, field: VelocityField): Promise<string[]> {
  const networks = await listNetworks(db);
  const factors = field.networks.map(
    ({ networkId, varianceFactor }) =>
      `${networks.find(({ id }) => id === networkId)?.name} ${varianceFactor?.toPrecision(3) ?? 'unknown'}`,
  );
  return [
    `${count(field.askedCount, 'station')} from ${count(field.solutions.length, 'solution')}, in ${field.frameName} at ${toIso(field.referenceEpoch)}.`,
    `Variance factor: ${factors.join(', ')}. --as-of ${toIso(field.provenance.request.asOf)} gives this result again.`,
  ];
}

/** The notices that name the stations without a velocity, followed by the velocity field's own notices. */
export async function fieldNotices(db: Db, field: VelocityField): Promise<Notice[]> {
  const byRecord = await stationsByRecord(
    db,
    field.skipped.map(({ recordId }) => recordId),
  );
  const skipped = field.skipped.map(({ recordId, reason }) => ({ code: byRecord.get(recordId)?.code ?? '', reason }));
  const reasons = [...groupBy(skipped, ({ reason }) => reason)];
  return [
    ...reasons.slice(0, MOST_REASONS).map(([reason, some]) => {
      const codes = some.map(({ code }) => code);
      return notice(
        'STATION_LEFT_OUT',
        codes.length === 1
          ? `${codes[0]} has no velocity. ${reason}`
          : `${listed(codes, 40)} have no velocity, each for this reason: ${reason}`,
        codes,
      );
    }),
    ...noticeAboutStations(
      'STATION_LEFT_OUT',
      'These stations have no velocity either. Name them with --stations to see why',
      reasons.slice(MOST_REASONS).flatMap(([, some]) => some),
      40,
    ),
    ...field.warnings,
  ];
}

export function describeFittedPole({ stations }: VelocityField, pole: FittedPole): string {
  const { place, sigmas } = describePole(pole);
  const [longitude, latitude, rate] = [1, 1, 1e6].map(
    (factor, i) => `${((factor * place[i]) / DEGREE).toFixed(4)} ± ${((factor * sigmas[i]) / DEGREE).toFixed(4)}`,
  );
  const rejected =
    pole.rejected.length > 0
      ? ` Left out because they misfit the pole: ${listed(pole.rejected.map((at) => stations[at].name.code))}.`
      : '';
  return `Euler pole from ${count(pole.used.length, 'station')}: latitude ${latitude}, longitude ${longitude}, ${rate} degrees/Myr.${rejected}`;
}

/**
 * A text table with a line for each position segment. With a `rotation`, the velocities are relative to that rotation.
 */
export function velocityTable(field: VelocityField, rotation: Vec3 = ZERO): string {
  const stations = askedStations(field);
  const hasRealistic = field.provenance.request.realisticSigmas;
  const columns = (values: Vec3 | undefined): string =>
    [0, 1, 2].map((axis) => (values ? (1000 * values[axis]).toFixed(2) : '-').padStart(8)).join('');
  const titles = ['velocity, mm/yr', 'formal sigma', ...(hasRealistic ? ['realistic sigma'] : []), 'WRMS, mm'];
  const rows = stations.flatMap(({ name, segments, uncertainty, wrmsEnu }) =>
    segments.map(({ from, to, xyz, velocityEnu, velocitySigmaEnu }, i) => {
      const numbers = [
        relativeVelocity(rotation, xyz, velocityEnu),
        velocitySigmaEnu,
        ...(hasRealistic ? [uncertainty?.velocities[i]] : []),
        wrmsEnu,
      ];
      return `${fixedField(name.code, 4)} ${fixedField(name.domes ?? '', 9)} ${toIsoDate(from)} ${toIsoDate(to)}${numbers.map(columns).join('')}`;
    }),
  );
  return [
    ' '.repeat(36) + titles.map((title) => title.padStart(24)).join(''),
    `code DOMES     from       to        ${'    east   north      up'.repeat(titles.length)}`,
    ...rows,
    '',
  ].join('\n');
}
