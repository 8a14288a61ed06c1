import type { ResultOf } from 'gql.tada';
import { useMemo } from 'react';
import { statedFrame, useCatalogue } from '../api/catalogue';
import { AXES, ENU } from '../api/enu';
import { graphql } from '../api/graphql';
import { useApi } from '../api/hooks';
import { NOTICE, remark } from '../api/notices';
import { COLOURS, type Panel } from '../plot/content';
import { Legend } from '../plot/legend';
import { LinkedPlots } from '../plot/linked-plots';
import { alignmentTo, UNALIGNED, usualTarget } from '../station/settings';
import { TargetSelect } from '../station/target-select';
import { Card } from '../ui/card';
import { counted, fixed, worded } from '../ui/format';
import { Notices } from '../ui/notices';
import { useRoute } from '../ui/route';
import { Empty, Loaded } from '../ui/states';

const HELMERT = graphql(
  `query Helmert($network: String!, $alignment: AlignmentInput!) {
  network(name: $network) {
    helmertSeries(alignment: $alignment) {
      points {
        solution { epoch }
        helmert { txMm tyMm tzMm rxMas ryMas rzMas scalePpb }
        rmsEnuMm { ...Components }
      }
      scaleTrend { ratePpbPerYr rateSigmaPpbPerYr }
      skipped { reason }
      notices { ...Noticed }
    }
  }
}`,
  [ENU, NOTICE],
);

type HelmertSeries = ResultOf<typeof HELMERT>['network']['helmertSeries'];

function panelsOf(points: HelmertSeries['points']): Panel[] {
  const times = points.map(({ solution }) => Date.parse(solution.epoch));
  const panel = (label: string, named: (readonly [string, number[]])[]): Panel => ({
    label,
    traces: named.map(([name, values], i) => ({
      name,
      values,
      times,
      colour: named.length > 1 ? COLOURS[i] : '#44505c',
    })),
  });
  const xyz = ['x', 'y', 'z'] as const;
  return [
    panel(
      'Translation (mm)',
      xyz.map((axis) => [axis.toUpperCase(), points.map(({ helmert }) => helmert[`t${axis}Mm`])]),
    ),
    panel(
      'Rotation (mas)',
      xyz.map((axis) => [axis.toUpperCase(), points.map(({ helmert }) => helmert[`r${axis}Mas`])]),
    ),
    panel('Scale (ppb)', [['Scale', points.map(({ helmert }) => helmert.scalePpb)]]),
    panel(
      'RMS (mm)',
      AXES.map((axis) => [worded(axis), points.map(({ rmsEnuMm }) => rmsEnuMm[axis])]),
    ),
  ];
}

function Plots({ points, scaleTrend, skipped, notices }: HelmertSeries) {
  const panels = useMemo(() => panelsOf(points), [points]);
  if (points.length === 0)
    return <Empty title="No solution could be aligned to this target">{skipped.at(0)?.reason}</Empty>;
  const toolbar = scaleTrend && (
    <span className="hint">
      The scale drifts by {fixed(scaleTrend.ratePpbPerYr, 3)} ± {fixed(scaleTrend.rateSigmaPpbPerYr, 3)} ppb/yr.
    </span>
  );
  return (
    <div className="stack low">
      <LinkedPlots panels={panels} toolbar={toolbar} />
      <Legend
        items={['X; east in RMS', 'Y; north in RMS', 'Z; up in RMS'].map((label, i) => ({
          label,
          colour: COLOURS[i],
          shape: 'dot',
        }))}
      />
      <p className="hint">
        The parameters transform each solution to the target. The RMS is over the reference stations that were not
        rejected.
      </p>
      <Notices
        notices={[
          ...skipped
            .slice(0, 1)
            .map(({ reason }) =>
              remark(
                `${counted(skipped.length, 'solution')} could not be plotted. The reason for the first: ${reason}`,
              ),
            ),
          ...notices,
        ]}
      />
    </div>
  );
}

export function HelmertCard({ network }: { network: string }) {
  const catalogue = useCatalogue();
  const target = useRoute().params.align ?? usualTarget(catalogue, network);
  const stated = statedFrame(catalogue, network);
  const hasTarget = catalogue.frames.length > 0 || catalogue.networks.length > 1;
  const alignment = alignmentTo(target, 'HELMERT');
  const query = useApi(HELMERT, { network, alignment: alignment ?? {} }, { enabled: alignment !== undefined });
  return (
    <Card
      title="Helmert parameters and RMS"
      aside={
        hasTarget && (
          <TargetSelect
            label="Against"
            network={network}
            value={target}
            first={stated ? [[UNALIGNED, 'Nothing']] : alignment ? [] : [[UNALIGNED, 'Choose…']]}
          />
        )
      }
    >
      {alignment ? (
        <Loaded query={query} what="the alignments">
          {(data) => <Plots {...data.network.helmertSeries} />}
        </Loaded>
      ) : stated ? (
        <Empty title={`The solutions stand in ${stated}`}>
          They are used as published, with no Helmert parameters.{' '}
          {hasTarget
            ? 'To check their datum, choose a frame or another network.'
            : 'To check their datum, load a frame or ingest another network.'}
        </Empty>
      ) : (
        <Empty title="There is nothing to compare with">
          Choose another network, or load a frame with <code>densify frame add</code>.
        </Empty>
      )}
    </Card>
  );
}
