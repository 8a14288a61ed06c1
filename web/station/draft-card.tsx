import { useEffect, useRef } from 'react';
import type { EditsInput, VelocityInput } from '../api/graphql';
import { useChange } from '../api/hooks';
import { useMayCurate } from '../api/token';
import { CannotDecide } from '../curation/cannot-decide';
import { type EditDraft, editsOf } from '../curation/draft';
import { DraftFields } from '../curation/draft-fields';
import { EDIT } from '../curation/edit';
import { Preview } from '../curation/preview';
import { Card } from '../ui/card';
import { day } from '../ui/format';
import { Failure } from '../ui/states';
import type { Settings } from './settings';

const WORDS = {
  jump: ['New jump', 'Save'],
  period: ['New outlier period', 'Save'],
  proposal: ['Proposal', 'Accept'],
  removal: ['Removal', 'Remove'],
};

interface Props {
  readonly draft: EditDraft;
  readonly station: string;
  readonly settings: Settings;
  readonly velocities?: VelocityInput;
  /** Called with undefined once the draft is saved or cancelled. */
  onChange(draft: EditDraft | undefined): void;
}

export function DraftCard({ draft, station, settings, velocities, onChange }: Props) {
  const mayCurate = useMayCurate();
  const { mutate, error, isPending } = useChange(EDIT);
  const form = useRef<HTMLFormElement>(null);
  const [title, verb] = WORDS[draft.type];
  // biome-ignore lint/correctness/useExhaustiveDependencies: another kind of draft is another form, and takes the focus.
  useEffect(() => {
    const before = document.activeElement;
    form.current?.focus();
    return () => void (before instanceof HTMLElement && before.focus({ preventScroll: true }));
  }, [title]);
  const edits = editsOf(draft, station, settings);
  // A note does not affect the velocity, so it is left out here, and typing one does not request a new preview.
  const previewed =
    draft.type === 'jump' || draft.type === 'period' ? editsOf({ ...draft, note: '' }, station, settings) : edits;
  const close = (): void => onChange(undefined);
  const save = (edits: EditsInput): void => mutate({ edits }, { onSuccess: close });
  return (
    <Card title={title}>
      <form
        ref={form}
        tabIndex={-1}
        className="stack"
        onKeyDown={(event) => event.key === 'Escape' && close()}
        onSubmit={(event) => {
          event.preventDefault();
          if (edits) save(edits);
        }}
      >
        {draft.type === 'jump' || draft.type === 'period' ? (
          <DraftFields draft={draft} network={settings.network} onChange={onChange} />
        ) : (
          <div>
            <p>
              <strong>{day(draft.from)}</strong> {draft.title}
            </p>
            <p className="hint">{draft.evidence}</p>
          </div>
        )}
        <Preview edits={previewed} velocities={velocities} />
        <Failure error={error} />
        <div className="row">
          {mayCurate ? (
            <button type="submit" className="primary" disabled={isPending}>
              {verb}
            </button>
          ) : (
            <CannotDecide />
          )}
          {mayCurate && draft.type === 'proposal' && (
            <button
              type="button"
              disabled={isPending}
              onClick={() => save({ reject: [{ id: draft.id, version: draft.version }] })}
            >
              Reject
            </button>
          )}
          <button type="button" onClick={close}>
            Cancel
          </button>
        </div>
      </form>
    </Card>
  );
}
