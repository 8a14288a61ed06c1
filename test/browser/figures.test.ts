import { expect, test } from 'vitest';
import { errorEllipse, sigmaKind } from '../../web/map/arrows.js';
import { weeksOf } from '../../web/network/weeks.js';
import { YEAR } from '../../web/plot/content.js';
import { ticksIn } from '../../web/plot/time-axis.js';

test.each([
  [2, 1, 0, [2, 1, 0]],
  [1, 2, 0, [2, 1, 90]],
  [1, 1, 0.5, [Math.sqrt(1.5), Math.sqrt(0.5), 45]],
  [1, 1, -1, [Math.SQRT2, 0, -45]],
])(
  'the 95%% ellipse has the right axes and angle for the sigmas %d and %d with the correlation %d',
  (east, north, correlation, expected) => {
    const { major, minor, angle } = errorEllipse({ east, north, up: 0 }, correlation);
    expect([major / 2.4477, minor / 2.4477, (angle * 180) / Math.PI]).toEqual(
      expected.map((value) => expect.closeTo(value, 3)),
    );
  },
);

test.each([
  [[true, true], 'realistic'],
  [[false, false], 'formal'],
  [[true, false], 'realistic, but formal at 1 station'],
])('the key describes arrows whose isRealistic flags are %j as "%s"', (flags, words) => {
  expect(sigmaKind(new Map(flags.map((isRealistic, i) => [`${i}`, { isRealistic }])))).toBe(words);
});

test('in a network with one daily solution a week, only the weeks without a solution count as missing', () => {
  const solutions = [10, 11, 13].map((gpsWeek) => ({ gpsWeek, span: 'DAY', stationCount: 5 }));
  const flags = (missing) =>
    weeksOf(
      solutions,
      missing.map((gpsWeek) => ({ gpsWeek, cause: null })),
    ).map(({ isMissing }) => isMissing);
  expect(flags([10, 11, 12, 13])).toEqual([false, false, true, false]);
  expect(flags([11, 12])).toEqual([false, true, true, false]);
});

test('ticks of half a year fall on January and July', () => {
  expect(ticksIn(Date.UTC(2021, 2), Date.UTC(2022, 8), YEAR / 2)).toEqual([
    Date.UTC(2021, 6),
    Date.UTC(2022, 0),
    Date.UTC(2022, 6),
  ]);
});
