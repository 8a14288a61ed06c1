import { type ReactNode, useId } from 'react';

/** A value that is its own label, or a value and its label. */
export type Option<Value extends string = string> = Value | readonly [Value, string];

const pair = <Value extends string>(option: Option<Value>): readonly [Value, string] =>
  typeof option === 'string' ? [option, option] : option;

interface ChoiceProps<Value extends string> {
  readonly label: string;
  readonly value: Value;
  readonly options: readonly Option<Value>[];
  readonly disabled?: boolean;
  onChange(value: NoInfer<Value>): void;
}

/** A value that is not among the options, such as one from an old URL, is still shown. */
export function Select<Value extends string>({ label, value, options, disabled, onChange }: ChoiceProps<Value>) {
  const id = useId();
  const pairs = options.map(pair);
  const shown = pairs.some(([one]) => one === value) ? pairs : [pair(value), ...pairs];
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <select id={id} value={value} disabled={disabled} onChange={(event) => onChange(event.target.value as Value)}>
        {shown.map(([one, text]) => (
          <option key={one} value={one}>
            {text}
          </option>
        ))}
      </select>
    </div>
  );
}

export function Segments<Value extends string>({ label, value, options, onChange }: ChoiceProps<Value>) {
  return (
    <fieldset className="segments" aria-label={label}>
      {options.map(pair).map(([one, text]) => (
        <button key={one} type="button" aria-pressed={one === value} onClick={() => onChange(one)}>
          {text}
        </button>
      ))}
    </fieldset>
  );
}

export function Check(props: { checked: boolean; children: ReactNode; onChange(checked: boolean): void }) {
  return (
    <label className="check">
      <input type="checkbox" checked={props.checked} onChange={(event) => props.onChange(event.target.checked)} />
      {props.children}
    </label>
  );
}
