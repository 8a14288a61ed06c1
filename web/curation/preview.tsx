import { holdsSeries, statedFrame, useCatalogue } from '../api/catalogue';
import { AXES, ENU } from '../api/enu';
import { type EditsInput, graphql, type VelocityInput } from '../api/graphql';
import { useApi } from '../api/hooks';
import { NOTICE } from '../api/notices';
import { signed } from '../ui/format';
import { NeedsFrame } from '../ui/needs-frame';
import { Notices } from '../ui/notices';
import { Loaded } from '../ui/states';
import { ENU_HEADINGS, EnuCells, Table } from '../ui/table';

const PREVIEW = graphql(
  `query Preview($edits: EditsInput!, $velocities: VelocityInput!) {
  previewEdits(edits: $edits, velocities: $velocities) {
    notices { ...Noticed }
    stations {
      before { wrmsEnuMm { ...Components } segments { velocityEnuMmPerYr { ...Components } } }
      after { wrmsEnuMm { ...Components } segments { velocityEnuMmPerYr { ...Components } } }
      velocityChangeEnuMmPerYr { ...Components }
    }
  }
}`,
  [ENU, NOTICE],
);

const NO_FIT = 'No fit';

function Effect(variables: { edits: EditsInput; velocities: VelocityInput }) {
  const query = useApi(PREVIEW, variables, { gcTime: 0, meta: { isSnapshot: true } });
  const { networks, frame } = variables.velocities;
  const catalogue = useCatalogue();
  const isAsPublished = statedFrame(catalogue, networks[0]) !== undefined || holdsSeries(catalogue, networks[0]);
  return (
    <Loaded query={query} what="the effect on the velocity">
      {({
        previewEdits: {
          stations: [{ before, after, velocityChangeEnuMmPerYr: change }],
          notices,
        },
      }) => (
        <section className="stack effect" aria-label="Effect on the velocity">
          <Table text={['Velocity (mm/yr)']} numbers={ENU_HEADINGS}>
            <tr>
              <th scope="row">Before</th>
              <EnuCells value={before?.segments.at(-1)?.velocityEnuMmPerYr} absent={NO_FIT} />
            </tr>
            <tr>
              <th scope="row">After</th>
              <EnuCells value={after?.segments.at(-1)?.velocityEnuMmPerYr} absent={NO_FIT} />
            </tr>
            {change && (
              <tr className="emphasis">
                <th scope="row">Change</th>
                <EnuCells value={change} format={signed} />
              </tr>
            )}
          </Table>
          <Table text={['WRMS (mm)']} numbers={ENU_HEADINGS}>
            <tr>
              <th scope="row">Before</th>
              <EnuCells value={before?.wrmsEnuMm} absent={NO_FIT} />
            </tr>
            <tr>
              <th scope="row">After</th>
              <EnuCells value={after?.wrmsEnuMm} absent={NO_FIT} />
            </tr>
          </Table>
          <p className="hint">
            This is the latest velocity, in {frame}, from a stack of {networks[0]}
            {isAsPublished
              ? ' as published, with no Helmert parameters.'
              : ". A stack also estimates each solution's Helmert parameters, so its WRMS differs from that of the plotted model."}
            {change &&
              AXES.every((axis) => Math.abs(change[axis]) < 0.005) &&
              ' If the stack already rejects a position as an outlier, that position is left out both before and after the edit.'}
          </p>
          <Notices notices={notices} about="the whole stack" />
        </section>
      )}
    </Loaded>
  );
}

/** Shows how edits would change their station's velocity, without storing them. */
export function Preview({ edits, velocities }: { edits?: EditsInput; velocities?: VelocityInput }) {
  if (!velocities) return <NeedsFrame subject="The effect on the velocity" />;
  if (!edits) return <p className="hint">Enter the time to see the effect on the velocity.</p>;
  return <Effect edits={edits} velocities={velocities} />;
}
