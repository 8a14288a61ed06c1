import { listed } from '../../errors/listed.js';
import type { FrameSegment } from '../../geodesy/coordinates/frame.js';
import { groupBy } from '../../geodesy/numerics/group-by.js';
import { type Vec3, vec3 } from '../../geodesy/numerics/vector.js';
import { FileError } from '../input/file-error.js';
import { requireOnEarth } from '../input/station-name.js';
import { WrongFileError } from '../input/wrong-file.js';
import { type BlockFile, BlockSplitter, isSinex, splitBlocks } from '../sinex/blocks.js';
import { readValidities, type Validity } from '../sinex/discontinuities.js';
import { readOutline } from '../sinex/read.js';
import { type DataSpan, siteKey } from '../sinex/sinex.js';
import { siteIndex, type XyzParameters, xyzParameters } from '../sinex/stations.js';
import { credibleSigmas, type FrameFile, requireSlow, withPostSeismic } from './frame-file.js';
import type { FrameFormat } from './frame-format.js';
import { sinexPostSeismic } from './post-seismic-sinex.js';

interface SegmentEstimate {
  readonly position: XyzParameters;
  readonly sigma: Vec3;
  readonly velocity: Vec3;
  readonly velocitySigma: Vec3;
  readonly span?: DataSpan;
  readonly validity?: Validity;
}

/**
 * SOLUTION/EPOCHS gives data spans, not validity. Unless SOLUTION/DISCONTINUITY says otherwise, a segment is therefore
 * valid until the next segment's data starts, and the last segment has no end. A segment without a data span starts
 * where the data of the previous one ends. The result is undefined if that is unknown too.
 */
function segmentsOf(estimates: readonly SegmentEstimate[]): FrameSegment[] | undefined {
  const numbered = estimates.toSorted((a, b) => Number(a.position.solution) - Number(b.position.solution));
  const dated = numbered.map((estimate, i) => ({
    ...estimate,
    start: estimate.validity
      ? (estimate.validity.start ?? -Infinity)
      : (estimate.span?.start ?? (i === 0 ? -Infinity : (numbered[i - 1].span?.end ?? Number.NaN))),
  }));
  if (dated.some(({ start }) => Number.isNaN(start))) return undefined;
  dated.sort((a, b) => a.start - b.start);
  return dated.map(({ position: { code, value, first }, sigma, velocity, velocitySigma, validity, span, start }, i) => {
    if (first.epoch === null) throw new FileError(first.line, `the position of ${code} has no reference epoch.`);
    requireOnEarth(code, value, first.line);
    const validTo = validity?.end ?? dated[i + 1]?.start ?? Infinity;
    return {
      validFrom: i > 0 || validity ? start : -Infinity,
      validTo,
      dataFrom: span?.start ?? undefined,
      dataTo: span?.end ?? undefined,
      referenceEpoch: first.epoch,
      xyz: value,
      sigma,
      velocity,
      velocitySigma,
    };
  });
}

/** Reads a cumulative solution, without its matrices. */
function readSinexFrame(file: BlockFile): FrameFile {
  const sinex = readOutline(file);
  const positions = xyzParameters(sinex.estimates, 'STA');
  const velocities = groupBy(xyzParameters(sinex.estimates, 'VEL'), ({ code, point }) => `${code} ${point}`);
  if (positions.length === 0)
    throw new WrongFileError(null, 'it holds no station positions.', { likelyKinds: ['post-seismic models'] });
  if (velocities.size === 0)
    throw new WrongFileError(null, 'it holds no velocities, so it is not a frame.', { likelyKinds: ['solution'] });

  const lookUp = siteIndex(sinex);
  const validities = new Map(
    readValidities(file)
      .filter(({ type }) => type === 'P')
      .map((row) => [siteKey(row), row]),
  );
  const sigmaOf = ({ code, rows, first }: XyzParameters): Vec3 =>
    credibleSigmas(
      code,
      vec3((axis) => sinex.estimates[rows[axis]].sigma),
      first.line,
    );
  const unusable: string[] = [];
  const stations = [...groupBy(positions, ({ code, point }) => `${code} ${point}`)].flatMap(([key, members]) => {
    const own = velocities.get(key) ?? [];
    const estimates = members.flatMap((position) => {
      // Segments may share the station's one velocity.
      const velocity =
        own.find(({ solution }) => solution === position.solution) ?? (own.length === 1 ? own[0] : undefined);
      if (velocity) requireSlow(velocity.code, velocity.value, velocity.first.line);
      return velocity
        ? [
            {
              position,
              sigma: sigmaOf(position),
              velocity: velocity.value,
              velocitySigma: sigmaOf(velocity),
              span: lookUp(position).span,
              validity: validities.get(siteKey(position)),
            },
          ]
        : [];
    });
    const segments = estimates.length === members.length ? segmentsOf(estimates) : undefined;
    if (!segments) unusable.push(members[0].code);
    return segments ? [{ ...lookUp(members[0]).name, segments, postSeismic: [] }] : [];
  });
  const why = 'a velocity, or a start in SOLUTION/EPOCHS, for each of their segments';
  if (stations.length === 0) throw new FileError(null, `its stations lack ${why}.`);
  const warnings =
    unusable.length > 0 ? [`These stations are left out, because they lack ${why}: ${listed(unusable)}.`] : [];
  return withPostSeismic({ stations, warnings: [...sinex.warnings, ...warnings] }, sinexPostSeismic(sinex));
}

export const SINEX_FRAME: FrameFormat = {
  kind: 'frame',
  name: 'a SINEX file',
  hallmark: 'which starts with %=SNX',
  recognises: isSinex,
  read: (text) => readSinexFrame(splitBlocks(text)),
  stream() {
    const splitter = new BlockSplitter('passed over');
    return {
      add: (piece) => splitter.add(piece),
      linesRead: () => splitter.lastLine,
      finish: () => readSinexFrame(splitter.finish()),
    };
  },
};
