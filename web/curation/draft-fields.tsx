import type { JumpCause, JumpKind } from '../api/graphql';
import { Check, Select } from '../ui/controls';
import { worded } from '../ui/format';
import type { NewJump, NewPeriod } from './draft';

const KINDS: readonly (readonly [JumpKind, string])[] = [
  ['POSITION', 'Position'],
  ['VELOCITY', 'Position and velocity'],
];
const CAUSES: readonly JumpCause[] = ['UNKNOWN', 'ANTENNA', 'RECEIVER', 'EARTHQUAKE', 'PROCESSING', 'OTHER'];

function TimeField({ label, value, onChange }: { label: string; value: string; onChange(value: string): void }) {
  return (
    <label className="field">
      <span>{label}</span>
      <input
        type="datetime-local"
        required
        max="9999-12-31T23:59"
        value={value}
        onChange={(event) => onChange(event.target.value)}
      />
    </label>
  );
}

interface Props {
  readonly draft: NewJump | NewPeriod;
  readonly network: string;
  onChange(draft: NewJump | NewPeriod): void;
}

export function DraftFields({ draft, network, onChange }: Props) {
  return (
    <>
      <TimeField
        label={draft.type === 'jump' ? 'Epoch (UTC)' : 'From (UTC)'}
        value={draft.from}
        onChange={(from) => onChange({ ...draft, from })}
      />
      {draft.type === 'jump' ? (
        <div className="fields">
          <Select
            label="Discontinuity in"
            value={draft.kind}
            options={KINDS}
            onChange={(kind) => onChange({ ...draft, kind })}
          />
          <Select
            label="Cause"
            value={draft.cause}
            options={CAUSES.map((cause) => [cause, worded(cause)] as const)}
            onChange={(cause) => onChange({ ...draft, cause })}
          />
        </div>
      ) : (
        <>
          <TimeField label="To (UTC)" value={draft.to} onChange={(to) => onChange({ ...draft, to })} />
          <Check checked={draft.isOfOneNetwork} onChange={(isOfOneNetwork) => onChange({ ...draft, isOfOneNetwork })}>
            Only in {network}
          </Check>
        </>
      )}
      <label className="field">
        <span>Note</span>
        <input value={draft.note} onChange={(event) => onChange({ ...draft, note: event.target.value })} />
      </label>
    </>
  );
}
