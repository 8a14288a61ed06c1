import { statedFrame as frameOf, namesOf, useCatalogue } from '../api/catalogue';
import { Check, Select } from '../ui/controls';
import { worded } from '../ui/format';
import { FrameSelect } from '../ui/frame-select';
import { setParams } from '../ui/route';
import { POST_SEISMIC, POST_SEISMIC_CHOICES } from './post-seismic';
import type { Station } from './queries';
import { METHODS, modelFrame, type Settings, SHOWN, UNALIGNED } from './settings';
import { TargetSelect } from './target-select';

export function SeriesControls({ station, settings }: { station: Station; settings: Settings }) {
  const catalogue = useCatalogue();
  const { tables } = catalogue;
  const { network, overlays, target, method, show, seasonal, postSeismic, table, isOfSeries, statedFrame } = settings;
  const models = POST_SEISMIC_CHOICES.filter(
    (one) => one !== 'frame' || one === postSeismic || modelFrame(settings, catalogue),
  );
  const networks = namesOf(station.networks);
  // The alignment is dropped if the new network is its target, or has a stated frame and so needs none.
  const choose = (name: string): void => {
    const needsNone = target === `network:${name}` || frameOf(catalogue, name) !== undefined;
    setParams({ network: name, ...(needsNone && { align: undefined }) });
  };
  const overlay = (name: string, isOn: boolean): void =>
    setParams({ overlay: (isOn ? [...overlays, name] : overlays.filter((one) => one !== name)).join() });
  return (
    <section className="card" aria-label="Settings">
      <div className="fields">
        <Select label="Network" value={network} options={networks} onChange={choose} />
        <TargetSelect
          label="Aligned to"
          network={network}
          value={target}
          first={[[UNALIGNED, 'Nothing: as published']]}
          disabled={isOfSeries}
        />
        <Select
          label="Method"
          value={method}
          options={METHODS.map((one) => [one, worded(one)] as const)}
          disabled={target === UNALIGNED}
          onChange={(method) => setParams({ method })}
        />
        <FrameSelect value={settings.inFrame} disabled={!settings.canTransform} />
        <Select
          label="Show"
          value={show}
          options={SHOWN.map((one) => [one, worded(one)] as const)}
          onChange={(show) => setParams({ show })}
        />
        <Select
          label="Post-seismic motion"
          value={postSeismic}
          options={models.map((one) => [one, POST_SEISMIC[one].label] as const)}
          onChange={(choice) => setParams({ postSeismic: choice === 'auto' ? undefined : choice })}
        />
        {tables.length > 1 && (
          <Select label="Table" value={table} options={namesOf(tables)} onChange={(table) => setParams({ table })} />
        )}
      </div>
      <div className="row">
        <Check checked={seasonal.length > 0} onChange={(isOn) => setParams({ seasonal: isOn ? undefined : 'no' })}>
          Fit seasonal terms
        </Check>
        {networks
          .filter((name) => name !== network)
          .map((name) => (
            <Check key={name} checked={overlays.includes(name)} onChange={(isOn) => overlay(name, isOn)}>
              Overlay {name}
            </Check>
          ))}
        {statedFrame && (
          <span className="hint">
            {network} stands in {statedFrame}, so it needs no alignment.
          </span>
        )}
      </div>
    </section>
  );
}
