import { Select } from '../ui/controls';
import { FrameSelect } from '../ui/frame-select';
import { Notices } from '../ui/notices';
import { setParams } from '../ui/route';
import { Failure, Loading } from '../ui/states';
import { FieldDownload } from './field-download';
import { type FieldSource, NO_ARROWS } from './field-source';
import type { FieldState } from './use-field';

/** Chooses the saved cumulative solution whose arrows the map shows. */
export function SavedField({
  names,
  source,
  state,
}: {
  names: readonly string[];
  source: FieldSource;
  state: FieldState;
}) {
  return (
    <>
      <div className="stack">
        <Select
          label="Arrows"
          value={source.kind === 'saved' ? source.name : NO_ARROWS}
          options={[[NO_ARROWS, 'None'], ...names]}
          onChange={(saved) => setParams({ saved })}
        />
        <FrameSelect value={source.inFrame} disabled={source.kind === 'none'} />
      </div>
      {state.isBusy && <Loading what="the velocities" />}
      <Failure error={state.error ?? null} />
      {state.field && (
        <>
          <p className="hint">
            In {state.field.frame}.{state.isStale && ' The archive has changed since these velocities were saved.'}
          </p>
          <Notices notices={state.field.notices} isOpen={false} />
          <FieldDownload source={source} />
        </>
      )}
    </>
  );
}
