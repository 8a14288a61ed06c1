const fortran = (value) => {
  const [mantissa, exponent] = value.toExponential(14).split('e');
  const power = value === 0 ? 0 : Number(exponent) + 1;
  return `${value < 0 ? '-' : ' '}0.${mantissa.replace(/\D/g, '')}E${power < 0 ? '-' : '+'}${String(Math.abs(power)).padStart(2, '0')}`;
};
const index = (i) => String(i + 1).padStart(5);

/**
 * A STACOV file's text, as GIPSY writes it. The last argument is the covariance matrix, with three rows for each
 * station.
 */
export function stacovText(date, codes, xyz, { cols, data }) {
  const names = codes.flatMap((code) => [...'XYZ'].map((axis) => `${code} STA ${axis}`));
  const sigma = (i) => Math.sqrt(data[i * (cols + 1)]);
  return [
    `${String(names.length).padStart(5)} PARAMETERS ON ${date}.`,
    ...names.map((name, i) => `${index(i)}  ${name.padEnd(18)}${fortran(xyz.flat()[i])}  +- ${fortran(sigma(i))}`),
    ...names.flatMap((_, i) =>
      names.slice(0, i).map((__, j) => `${index(i)} ${index(j)}  ${fortran(data[i * cols + j] / sigma(i) / sigma(j))}`),
    ),
    '',
  ].join('\n');
}
