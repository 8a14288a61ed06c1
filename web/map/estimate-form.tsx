import { useState } from 'react';
import { holdsSeries, namesOf, realizedBy, statedFrame, useCatalogue, usualFrame } from '../api/catalogue';
import { graphql } from '../api/graphql';
import { useChange } from '../api/hooks';
import { useMayCurate } from '../api/token';
import { Check, Select } from '../ui/controls';
import { NeedsFrame } from '../ui/needs-frame';
import { setParams } from '../ui/route';
import { Failure } from '../ui/states';
import { estimateInput, NO_ESTIMATE } from './field-source';
import { type MapStation, networksWith } from './stations';

const START = graphql('mutation Start($input: VelocityInput!) { startVelocities(input: $input) { id } }');

/**
 * With a curator's token, the estimate is queued as a job and reports its progress. Otherwise it must fit within the
 * limits of one request.
 */
export function EstimateForm({ stations, network }: { stations: readonly MapStation[]; network?: string }) {
  const catalogue = useCatalogue();
  const mayCurate = useMayCurate();
  const start = useChange(START);
  const [chosenNetworks, setNetworks] = useState<readonly string[]>();
  const [chosenFrame, setFrame] = useState<string>();
  const available = networksWith(catalogue, stations);
  const offered = namesOf(available);
  const networks = (chosenNetworks ?? [network && offered.includes(network) ? network : offered[0]]).filter((name) =>
    offered.includes(name),
  );
  const stated = networks.map((name) => statedFrame(catalogue, name));
  // If every network has a stated frame, the solutions are transformed and not aligned, so a published frame can be
  // chosen as well as a loaded one.
  const own = stated.every(Boolean) ? stated.at(0) : undefined;
  const canTransform = own !== undefined && stated.every((one) => realizedBy(catalogue, one));
  const usual = own ?? (holdsSeries(catalogue, networks.at(0)) ? networks[0] : usualFrame(catalogue, networks.at(0)));
  const frames = [
    ...new Set([
      ...(usual ? [usual] : []),
      ...namesOf(catalogue.frames),
      ...(canTransform ? namesOf(catalogue.publishedFrames) : []),
    ]),
  ];
  const frame = frames.find((one) => one === chosenFrame) ?? usual;
  const submit = (frame: string): void => {
    const input = estimateInput(
      networks,
      frame,
      stations.map(({ id }) => id),
    );
    if (mayCurate)
      start.mutate({ input }, { onSuccess: (data) => setParams({ ...NO_ESTIMATE, job: data.startVelocities.id }) });
    else setParams({ ...NO_ESTIMATE, stack: networks.join(), frame });
  };
  return (
    <>
      <fieldset aria-label="Networks to stack">
        {available.map(({ name, stationCount }) => (
          <Check
            key={name}
            checked={networks.includes(name)}
            onChange={(isOn) => setNetworks(isOn ? [...networks, name] : networks.filter((one) => one !== name))}
          >
            {name}{' '}
            <span className="hint">
              has {stationCount} of them
              {statedFrame(catalogue, name) && `, in ${statedFrame(catalogue, name)}`}
            </span>
          </Check>
        ))}
      </fieldset>
      {networks.length === 0 ? (
        <p className="hint">Tick a network to stack.</p>
      ) : frame === undefined ? (
        <NeedsFrame subject="An estimate" />
      ) : (
        <div className="row end">
          <Select label="Frame" value={frame} options={frames} onChange={setFrame} />
          <button type="button" className="primary" disabled={start.isPending} onClick={() => submit(frame)}>
            Estimate
          </button>
        </div>
      )}
      <Failure error={start.error} />
    </>
  );
}
