import type { Example } from './graphiql.js';

export const DEMO_EXAMPLES: readonly Example[] = [
  {
    title: 'A history, aligned to the frame week by week (simulated data)',
    query: `query History {
  station(ref: "E001") {
    description
    jumps { epoch cause note }
    series(network: "SIMULATED-EUROPE", alignment: { frame: "SIMULATED-FRAME" }) {
      columns { decimalYear eastMm northMm upMm }
    }
  }
}`,
  },
  {
    title: "A regional week, aligned to that week's global solution (simulated data)",
    query: `query Week {
  solutions(network: "SIMULATED-SOUTH-AMERICA", first: 1) {
    nodes {
      gpsWeek
      aligned(alignment: { network: "SIMULATED-GLOBAL", method: MINIMUM_CONSTRAINTS }) {
        rmsEnuMm { east north up }
        positions(stations: ["S001"]) { xyz { x y z } sigmaEnuMm { east north up } }
      }
    }
  }
}`,
  },
  {
    title: 'Velocities. The table lacks a jump of E007, and the warnings show it (simulated data)',
    query: `query Velocities {
  velocities(input: { networks: ["SIMULATED-EUROPE"], frame: "SIMULATED-FRAME", stations: ["E001", "E002", "E007"] }) {
    warnings
    stations {
      station { code }
      wrmsEnuMm { east north up }
      segments { from to velocityEnuMmPerYr { east north up } }
    }
  }
}`,
  },
];
