/** Two made-up stations. The covariance is 1, 4 and 9 mm² on each diagonal, with 0.5 mm² between the two X. */
export const SAMPLE = `%=SNX 2.02 TST 20:330:00000 TST 20:312:75600 20:320:43200 P 00006 2 S
+SITE/ID
*CODE PT __DOMES__ T _STATION DESCRIPTION__ APPROX_LON_ APPROX_LAT_ _APP_H_
 AAAA  A 10001M001 P First place              0  0  0.0   0  0  0.0     0.0
 BBBB  A 10002M001 P Second place            90  0  0.0   0  0  0.0     0.0
-SITE/ID
+SOLUTION/EPOCHS
 AAAA  A    1 P 20:313:00000 20:319:86370 20:316:43200
 BBBB  A    1 P 20:313:00000 20:319:86370 20:316:43200
-SOLUTION/EPOCHS
+SOLUTION/ESTIMATE
     1 STAX   AAAA  A    1 20:316:43200 m    2  6.37813700000000E+06 1.00000E-03
     2 STAY   AAAA  A    1 20:316:43200 m    2  1.25000000000000E+01 2.00000E-03
     3 STAZ   AAAA  A    1 20:316:43200 m    2 -4.05000000000000E+02 3.00000E-03
     4 STAX   BBBB  A    1 20:316:43200 m    2  3.00000000000000E+00 1.00000E-03
     5 STAY   BBBB  A    1 20:316:43200 m    2  6.37813750000000E+06 2.00000E-03
     6 STAZ   BBBB  A    1 20:316:43200 m    2  7.00000000000000E+00 3.00000E-03
-SOLUTION/ESTIMATE
+SOLUTION/MATRIX_ESTIMATE L COVA
     1     1  1.00000000000000E-06
     2     2  4.00000000000000E-06
     3     3  9.00000000000000E-06
     4     1  5.00000000000000E-07
     4     4  1.00000000000000E-06
     5     5  4.00000000000000E-06
     6     6  9.00000000000000E-06
-SOLUTION/MATRIX_ESTIMATE L COVA
%ENDSNX
`;

export const blockOf = (text, name) => text.match(new RegExp(`\\+${name}[\\s\\S]*?\\n-${name}.*\\n`))[0];

/** A plain LZW writer in the layout of Unix compress. */
export function compress(text, widest) {
  const bits = [];
  let [table, width, groupStart, run] = [new Map(), 9, 0, ''];
  const put = (code) => {
    for (let i = 0; i < width; i++) bits.push((code >> i) & 1);
  };
  const changeWidth = (to) => {
    while ((bits.length - groupStart) % (8 * width)) bits.push(0);
    [width, groupStart] = [to, bits.length];
  };
  const codeOf = (string) => table.get(string) ?? string.charCodeAt(0);
  for (const character of text) {
    if (run === '' || table.has(run + character)) {
      run += character;
      continue;
    }
    put(codeOf(run));
    if (257 + table.size >= 1 << width && width < widest) changeWidth(width + 1);
    table.set(run + character, 257 + table.size);
    if (257 + table.size === 1 << widest) {
      put(256);
      changeWidth(9);
      table = new Map();
    }
    run = character;
  }
  put(codeOf(run));
  const bytes = Buffer.alloc(Math.ceil(bits.length / 8));
  for (const [at, bit] of bits.entries()) bytes[at >> 3] |= bit << (at % 8);
  return Buffer.concat([Buffer.of(0x1f, 0x9d, 0x80 | widest), bytes]);
}
