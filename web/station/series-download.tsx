import { fetchDownload } from '../api/request';
import { Card } from '../ui/card';
import { Download } from '../ui/download';
import type { Station } from './queries';
import type { Settings } from './settings';

const FORMATS = [
  ['csv', 'CSV'],
  ['tenv3', 'NGL tenv3'],
  ['pos', 'EarthScope pos'],
  ['geojson', 'GeoJSON'],
] as const;

function optionsOf({ network, table, alignment, isDefault, inFrame }: Settings): URLSearchParams {
  const { frame, network: alignTo, method } = alignment ?? {};
  const aligning = alignment ? !isDefault && { frame, alignTo, method } : { aligned: 'false' };
  const options = Object.entries({ network, table, ...aligning, inFrame });
  return new URLSearchParams(options.flatMap(([name, value]) => (value ? [[name, value]] : [])));
}

export function SeriesDownload({ station, settings }: { station: Station; settings: Settings }) {
  const fetchFile = async (format: string): Promise<File> => {
    const content = await fetchDownload(`series/${encodeURIComponent(station.id)}.${format}?${optionsOf(settings)}`);
    return new File([content], `${station.code}.${format}`);
  };
  return (
    <Card title="Series as a file">
      <Download formats={FORMATS} fetchFile={fetchFile} />
      <p className="hint">
        The file has all of this station's positions in {settings.network}, in the chosen frame. It is not detrended.
      </p>
    </Card>
  );
}
