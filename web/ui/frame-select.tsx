import { namesOf, useCatalogue } from '../api/catalogue';
import { Select } from './controls';
import { setParams } from './route';

/** Chooses the published frame that a result is transformed to. It sets the URL parameter `inFrame`. */
export function FrameSelect({ value = '', disabled }: { value?: string; disabled?: boolean }) {
  const { publishedFrames } = useCatalogue();
  return (
    <Select
      label="In frame"
      value={value}
      options={[['', 'Not transformed'], ...namesOf(publishedFrames)]}
      disabled={disabled}
      onChange={(inFrame) => setParams({ inFrame })}
    />
  );
}
