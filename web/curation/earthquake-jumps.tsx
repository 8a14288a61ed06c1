import { useMutation } from '@tanstack/react-query';
import { RoleHint } from '../access/role-hint';
import { graphql } from '../api/graphql';
import { refresh } from '../api/hooks';
import { request } from '../api/request';
import { useMayCurate } from '../api/token';
import { Dialog } from '../ui/dialog';
import { counted } from '../ui/format';
import { Failure } from '../ui/states';

const APPLY = graphql(`mutation ApplyEarthquake($id: String!, $table: String!, $dryRun: Boolean!) {
  changes: applyEarthquakes(ids: [$id], table: $table, dryRun: $dryRun) { jumpCount keptCount }
}`);
const RETRACT = graphql(`mutation RetractEarthquake($id: String!, $table: String!, $dryRun: Boolean!) {
  changes: retractEarthquakes(ids: [$id], table: $table, dryRun: $dryRun) { jumpCount keptCount }
}`);

interface EarthquakeEdit {
  readonly action: 'apply' | 'retract';
  readonly dryRun: boolean;
}

interface EarthquakeEditResult extends EarthquakeEdit {
  readonly jumpCount: number;
  readonly keptCount: number;
}

const WORDS = {
  apply: { title: 'Apply the earthquake', verb: 'Apply' },
  retract: { title: 'Take the earthquake back', verb: 'Take back' },
};

function described({ action, dryRun, jumpCount, keptCount }: EarthquakeEditResult, table: string): string {
  const jumps = counted(jumpCount, 'jump');
  if (action === 'retract') {
    if (jumpCount === 0) return `The table ${table} has no jump that came from applying this earthquake.`;
    return dryRun
      ? `The table ${table} will lose ${jumps}. Any that the detector had found will be proposals again.`
      : `The table ${table} has lost ${jumps}.`;
  }
  const kept =
    keptCount > 0
      ? ` The jump has already been accepted, rejected or removed at ${counted(keptCount, 'station')}.`
      : '';
  if (jumpCount === 0) return `The table ${table} needs no jump for this earthquake.${kept}`;
  return dryRun
    ? `The table ${table} will gain ${jumps}, for the stations of every network within the earthquake's reach.${kept}`
    : `The table ${table} has gained ${jumps}.`;
}

/** Adds an earthquake's jumps to a curation table, or removes them. A dry run first shows what would change. */
export function EarthquakeJumps({ id, table }: { id: string; table: string }) {
  const mayCurate = useMayCurate();
  const { mutate, reset, data, error, isPending } = useMutation({
    async mutationFn(edit: EarthquakeEdit): Promise<EarthquakeEditResult> {
      const { changes } = await request(edit.action === 'apply' ? APPLY : RETRACT, { id, table, dryRun: edit.dryRun });
      return { ...edit, jumpCount: 0, keptCount: 0, ...changes.at(0) };
    },
    onSettled: (_outcome, _error, { dryRun }) => void (dryRun || refresh()),
  });
  if (!mayCurate) return <RoleHint needs="CURATOR" to="apply it to the table" />;
  const isAsking = data?.dryRun && data.jumpCount > 0;
  return (
    <>
      <div className="row">
        <button type="button" disabled={isPending} onClick={() => mutate({ action: 'apply', dryRun: true })}>
          Apply to the table…
        </button>
        <button type="button" disabled={isPending} onClick={() => mutate({ action: 'retract', dryRun: true })}>
          Take back…
        </button>
      </div>
      <Failure error={error} />
      {data && !isAsking && (
        <p className="notice remark" role="status">
          {described(data, table)}
        </p>
      )}
      {isAsking && (
        <Dialog title={WORDS[data.action].title} onClose={reset}>
          <p>{described(data, table)}</p>
          <div className="row">
            <button type="button" className="primary" onClick={() => mutate({ action: data.action, dryRun: false })}>
              {WORDS[data.action].verb}
            </button>
          </div>
        </Dialog>
      )}
    </>
  );
}
