import { useCatalogue } from '../api/catalogue';
import { type Option, Select } from '../ui/controls';
import { setParams } from '../ui/route';

interface Props {
  readonly label: string;
  readonly network: string;
  readonly value: string;
  readonly first?: readonly Option[];
  readonly disabled?: boolean;
}

/** Chooses the frame or the other network to align to. It sets the URL parameter `align`. */
export function TargetSelect({ network, first = [], ...rest }: Props) {
  const { frames, networks } = useCatalogue();
  const options: Option[] = [
    ...first,
    ...frames.map(({ name }): Option => [`frame:${name}`, name]),
    ...networks
      .filter(({ name }) => name !== network)
      .map(({ name }): Option => [`network:${name}`, `Network ${name}`]),
  ];
  return <Select {...rest} options={options} onChange={(align) => setParams({ align })} />;
}
