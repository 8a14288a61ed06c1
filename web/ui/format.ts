/** Formats with a typographic minus sign, which is left out if the value rounds to zero. */
export function fixed(value: number, digits = 2): string {
  const text = Math.abs(value).toFixed(digits);
  return value < 0 && Number(text) > 0 ? `−${text}` : text;
}

export const signed = (value: number, digits = 2): string => fixed(value, digits).replace(/^(?=.*[1-9])\d/, '+$&');

/** Formats a sigma with two decimals, or with more where two would show only zeros. */
export const uncertainty = (sigma: number): string => fixed(sigma, sigma < 0.001 ? 4 : sigma < 0.01 ? 3 : 2);

export const counted = (count: number, noun: string): string =>
  `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;

export const day = (epoch: string | number): string => new Date(epoch).toISOString().slice(0, 10);

export const minute = (epoch: string | number): string => new Date(epoch).toISOString().slice(0, 16).replace('T', ' ');

/** Turns an enum value such as MINIMUM_CONSTRAINTS into "Minimum constraints". */
export const worded = (name: string): string =>
  name[0].toUpperCase() + name.slice(1).toLowerCase().replaceAll('_', ' ');

export function place({ latitudeDeg, longitudeDeg }: { latitudeDeg: number; longitudeDeg: number }): string {
  const angle = (degrees: number, signs: string): string => `${fixed(Math.abs(degrees), 4)}° ${signs[+(degrees < 0)]}`;
  return `${angle(latitudeDeg, 'NS')}, ${angle(longitudeDeg, 'EW')}`;
}
