import { namesOf, statedFrame, useCatalogue } from '../api/catalogue';
import { fetchDownload } from '../api/request';
import { EarthquakeJumps } from '../curation/earthquake-jumps';
import { Select } from '../ui/controls';
import { Download } from '../ui/download';
import { counted } from '../ui/format';
import { Notices } from '../ui/notices';
import { setParams } from '../ui/route';
import { Loaded } from '../ui/states';
import { ArrowTable } from './arrow-table';
import type { Displacements, EarthquakeOffsets } from './use-displacements';

const FORMATS = [
  ['csv', 'CSV'],
  ['geojson', 'GeoJSON'],
  ['psvelo', 'GMT velo'],
] as const;

const DATUMS: Record<EarthquakeOffsets['datum'], string> = {
  STATED_FRAME: 'from the published coordinates',
  DISTANT_STATIONS: 'relative to distant stations that the earthquake did not move',
  NETWORK: "with the datum from another network's offsets",
  FRAME: "with the datum from a loaded frame's offsets",
  NONE: 'with no datum, so the motion that they all share is unknown',
};

function OffsetList({ id, table, network, offsets, arrows }: Displacements & { network: string }) {
  const frame = statedFrame(useCatalogue(), network);
  const fetchFile = async (format: string): Promise<File> => {
    const path = `earthquakes/${encodeURIComponent(id)}.${format}?${new URLSearchParams({ network, table })}`;
    return new File([await fetchDownload(path)], `${id}.${format}`);
  };
  return (
    <Loaded query={offsets} what="the displacements">
      {({ earthquake: { offsets: field } }) => (
        <>
          <div className="scroll stack" aria-busy={offsets.isFetching}>
            <p className="hint">
              Offsets of {counted(arrows.size, 'station')}, {DATUMS[field.datum]}
              {frame && ` in ${frame}`}. Sigmas: 1σ, realistic.
            </p>
            <Notices notices={field.notices} isOpen={false} />
            <ArrowTable arrows={arrows} unit="mm" />
          </div>
          <Download formats={FORMATS} fetchFile={fetchFile} />
        </>
      )}
    </Loaded>
  );
}

/** Shows an earthquake's offsets in one network, and lets a curator apply the earthquake to a curation table. */
export function DisplacementField({ displacements }: { displacements: Displacements }) {
  const { tables } = useCatalogue();
  const { id, table, event, networks, network } = displacements;
  return (
    <section className="stack" aria-label="Displacements">
      <Loaded query={event} what="the earthquake">
        {() =>
          network === undefined ? (
            <p className="hint" role="status">
              No station lies within twice this earthquake's reach.
            </p>
          ) : (
            <>
              <div className="fields">
                <Select
                  label="Offsets from"
                  value={network}
                  options={networks}
                  onChange={(offsets) => setParams({ offsets, network: undefined, at: undefined })}
                />
                {tables.length > 1 && (
                  <Select
                    label="Table"
                    value={table}
                    options={namesOf(tables)}
                    onChange={(table) => setParams({ table })}
                  />
                )}
              </div>
              <OffsetList {...displacements} network={network} />
              <EarthquakeJumps key={`${id} ${table}`} id={id} table={table} />
            </>
          )
        }
      </Loaded>
    </section>
  );
}
