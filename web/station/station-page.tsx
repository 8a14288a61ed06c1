import { fixed, place } from '../ui/format';
import { href, useRoute } from '../ui/route';
import { StationView } from './station-view';
import { WithStation } from './with-station';

export function StationPage({ reference }: { reference: string }) {
  const { params } = useRoute();
  return (
    <div className="page">
      <WithStation reference={reference} params={params}>
        {(station, settings) => {
          const { id, code, domes, description, location } = station;
          const at = `${location.longitudeDeg.toFixed(2)},${location.latitudeDeg.toFixed(2)},30`;
          return (
            <>
              <div className="title">
                <div>
                  <h1>
                    {code} <span>{description}</span>
                  </h1>
                  <p className="hint">
                    {domes && `${domes} · `}
                    {place(location)} · {fixed(location.heightM, 1)} m above the ellipsoid ·{' '}
                    <a href={href('', '', { at, pick: id })}>On the map</a>
                  </p>
                </div>
              </div>
              <StationView station={station} settings={settings} />
            </>
          );
        }}
      </WithStation>
    </div>
  );
}
