import { ROUND_LENGTHS, type Unit } from './arrows';

/** The length of the key's arrow, in pixels. */
export const KEY_LENGTH = 36;

interface Props {
  readonly length: number;
  readonly unit: Unit;
  readonly sigmas: string;
  onChange(length: number): void;
}

export function ArrowKey({ length, unit, sigmas, onChange }: Props) {
  const steps = [
    { label: 'Longer arrows', sign: '+', to: ROUND_LENGTHS.findLast((one) => one < length) },
    { label: 'Shorter arrows', sign: '−', to: ROUND_LENGTHS.find((one) => one > length) },
  ];
  return (
    <div className="arrow-key">
      <svg width={KEY_LENGTH + 8} height={14} aria-hidden="true">
        <ellipse cx={KEY_LENGTH} cy={7} rx={7} ry={5} />
        <path d={`M0 7H${KEY_LENGTH}m-6 -2.500l6 2.500l-6 2.500`} />
      </svg>
      <span>
        {length} {unit} <small className="hint">Ellipses: 95%, {sigmas}</small>
      </span>
      <fieldset className="segments" aria-label="Length of the arrows">
        {steps.map(({ label, sign, to }) => (
          <button
            key={label}
            type="button"
            aria-label={label}
            title={label}
            disabled={!to}
            onClick={() => to && onChange(to)}
          >
            {sign}
          </button>
        ))}
      </fieldset>
    </div>
  );
}
