import { useDeferredValue, useMemo } from 'react';
import { namesOf, useCatalogue } from '../api/catalogue';
import { Select } from '../ui/controls';
import { counted } from '../ui/format';
import { href, setParams, useRoute } from '../ui/route';
import { ArrowKey, KEY_LENGTH } from './arrow-key';
import { arrowsOf, sigmaKind, typicalLength } from './arrows';
import { DisplacementField } from './displacement-field';
import { EarthquakeSelect } from './earthquake-select';
import { EstimateForm } from './estimate-form';
import { EstimateResult } from './estimate-result';
import { NO_ESTIMATE, pickedIn, sourceOf } from './field-source';
import { focusOf } from './focus';
import { MapCanvas } from './map-canvas';
import { project } from './projection';
import { SavedField } from './saved-field';
import { StationList } from './station-list';
import { isIn, type MapStation, search } from './stations';
import { useDisplacements } from './use-displacements';
import { useField } from './use-field';

/**
 * The settings of the arrow key. `param` is the URL parameter for the key's length. `share` is the quantile of the
 * arrows' lengths that gives the default. It is lower for displacements, which fall off steeply with distance.
 */
const KEYS = {
  velocities: { unit: 'mm/yr', param: 'speed', share: 0.9 },
  displacements: { unit: 'mm', param: 'length', share: 0.75 },
} as const;

export function MapView({ stations }: { stations: readonly MapStation[] }) {
  const { networks, frames } = useCatalogue();
  const { params } = useRoute();
  const { network = '', q = '' } = params;
  const text = useDeferredValue(q);
  const listed = useMemo(
    () => search(network ? stations.filter((one) => isIn(one, network)) : stations, text),
    [stations, network, text],
  );
  const dots = useMemo(
    () => listed.map((one) => ({ ...one, point: project(one.location.longitudeDeg, one.location.latitudeDeg) })),
    [listed],
  );
  const picked = useMemo(() => new Set(pickedIn(params.pick)), [params.pick]);
  const pickedStations = useMemo(() => stations.filter(({ id }) => picked.has(id)), [stations, picked]);

  const savedNames = namesOf(frames.filter(({ saved }) => saved));
  const source = sourceOf(params, savedNames);
  const state = useField(source);
  const displacements = useDisplacements(params, stations);
  const velocityArrows = useMemo(() => arrowsOf(state.field), [state.field]);
  const arrows = displacements?.arrows ?? velocityArrows;
  const { unit, param, share } = displacements ? KEYS.displacements : KEYS.velocities;
  const usualLength = useMemo(() => typicalLength(arrows, share), [arrows, share]);
  const length = Number(params[param]) > 0 ? Number(params[param]) : usualLength;
  const earthquake = displacements?.event.data?.earthquake;
  const epicentre = useMemo(
    () =>
      earthquake && {
        point: project(earthquake.longitudeDeg, earthquake.latitudeDeg),
        label: `M${earthquake.magnitude.toFixed(1)}`,
      },
    [earthquake],
  );
  const scene = useMemo(
    () => ({ dots, picked, arrows, unit, arrowScale: KEY_LENGTH / length, epicentre }),
    [dots, picked, arrows, unit, length, epicentre],
  );
  const everywhere = useMemo(() => dots.map(({ point }) => point), [dots]);
  const field = useMemo(
    () => (epicentre && arrows.size > 0 && !text ? focusOf(epicentre.point, dots, arrows, usualLength) : undefined),
    [epicentre, dots, arrows, usualLength, text],
  );

  const linkTo = (id: string): string =>
    displacements?.arrows.has(id)
      ? href('station', id, { network: displacements.network, table: params.table })
      : href('station', id, { network, inFrame: params.inFrame });
  const open = (id: string): void => location.assign(linkTo(id));
  const onPick = (ids: readonly string[], isPicked: boolean): void => {
    const next = new Set(picked);
    for (const id of ids) next[isPicked ? 'add' : 'delete'](id);
    setParams({ ...NO_ESTIMATE, earthquake: undefined, offsets: undefined, pick: [...next].join(' ') });
  };
  const panel = () => {
    if (displacements) return <DisplacementField displacements={displacements} />;
    if (source.kind === 'job' || source.kind === 'request') return <EstimateResult {...{ source, state, arrows }} />;
    if (pickedStations.length === 0)
      return (
        <>
          {savedNames.length > 0 && <SavedField names={savedNames} source={source} state={state} />}
          <p className="hint">To estimate velocities, tick stations, or choose Pick and draw a box.</p>
        </>
      );
    return (
      <>
        <div className="heading">
          <h2>{counted(pickedStations.length, 'station')} picked</h2>
          <button type="button" onClick={() => setParams({ pick: undefined })}>
            Clear
          </button>
        </div>
        <EstimateForm stations={pickedStations} network={network} />
      </>
    );
  };
  return (
    <div className="atlas">
      <form
        className="finder stack"
        onSubmit={(event) => {
          event.preventDefault();
          const first = search(listed, q).at(0);
          if (first) open(first.id);
        }}
      >
        <h1 className="unseen">Stations</h1>
        <input
          type="search"
          aria-label="Search stations"
          placeholder="Code, DOMES or place"
          value={q}
          onChange={(event) => setParams({ q: event.target.value, at: undefined })}
        />
        <Select
          label="Network"
          value={network}
          options={[['', 'All'], ...namesOf(networks)]}
          onChange={(network) => setParams({ network, offsets: undefined, at: undefined })}
        />
      </form>
      <div className="map">
        <MapCanvas scene={scene} focus={field ?? everywhere} onOpen={open} onPick={onPick} />
        {arrows.size > 0 && (
          <ArrowKey
            {...{ length, unit }}
            sigmas={sigmaKind(arrows)}
            onChange={(to) => setParams({ [param]: `${to}` })}
          />
        )}
        <a className="credit" href="licenses.txt">
          Natural Earth, world-atlas
        </a>
      </div>
      <div className="velocities stack">
        {(source.kind === 'saved' || source.kind === 'none') && (
          <EarthquakeSelect value={params.earthquake} network={network} />
        )}
        {panel()}
      </div>
      <StationList stations={listed} {...{ picked, linkTo, onPick }} />
    </div>
  );
}
