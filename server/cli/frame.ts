import { addFrame } from '../../jobs/2-archive/frames/add-frame.js';
import { withArchive } from './archive.js';
import { printNotices } from './notices.js';
import { count, note, print } from './output.js';

export function frameAddCommand(
  name: string,
  file: string,
  options: { psd?: string; realizes?: string; vel?: string },
): Promise<void> {
  return withArchive(async ({ workspace }) => {
    const { outcome, realizes, stationCount, segmentCount, postSeismicCount, warnings } = await addFrame(
      workspace.db,
      name,
      file,
      options.psd,
      options.realizes,
      options.vel,
    );
    printNotices(warnings);
    note(
      realizes
        ? `The frame realizes ${realizes}.`
        : 'The frame realizes no published frame, so results in it cannot be transformed to other frames. If it does realize one, name that with --realizes.',
    );
    print(
      `Frame ${name} ${outcome}: ${count(stationCount, 'station')}, ${count(segmentCount, 'segment')}, ${postSeismicCount} with post-seismic models`,
    );
  });
}
