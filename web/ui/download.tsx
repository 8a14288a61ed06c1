import { useMutation } from '@tanstack/react-query';
import { useState } from 'react';
import { Select } from './controls';
import { Failure } from './states';

interface Props<Format extends string> {
  /** Each format with its label. The first is the default. */
  readonly formats: readonly (readonly [Format, string])[];
  fetchFile(format: Format): Promise<File>;
}

function save(file: File): void {
  const href = URL.createObjectURL(new Blob([file], { type: 'application/octet-stream' }));
  Object.assign(document.createElement('a'), { href, download: file.name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/**
 * The file is fetched before it is saved, so that an error from the server is shown here instead of being saved as the
 * file.
 */
export function Download<Format extends string>({ formats, fetchFile }: Props<Format>) {
  const [format, setFormat] = useState(formats[0][0]);
  const { mutate, error, isPending } = useMutation({ mutationFn: fetchFile, onSuccess: save });
  return (
    <>
      <div className="row end">
        <Select label="Format" value={format} options={formats} onChange={setFormat} />
        <button type="button" disabled={isPending} onClick={() => mutate(format)}>
          {isPending && <span className="spinner" />} Download
        </button>
      </div>
      <Failure error={error} />
    </>
  );
}
