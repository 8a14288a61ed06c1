import { namesOf, useCatalogue } from '../api/catalogue';
import { Select } from './controls';
import { setParams } from './route';

/** The published frame that a result is transformed to. It sets the address's `inFrame`. */
export function FrameSelect({ value = '', disabled }: { value?: string; disabled?: boolean }) {
  const { publishedFrames } = useCatalogue();
  return (
    <Select
      label="In frame"
      value={value}
      options={[['', 'As it is'], ...namesOf(publishedFrames)]}
      disabled={disabled}
      onChange={(inFrame) => setParams({ inFrame })}
    />
  );
}
