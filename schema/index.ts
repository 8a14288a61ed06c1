import type { GraphQLSchema } from 'graphql';
import { builder } from './builder.js';
import './alignment.js';
import './frame.js';
import './jump.js';
import './network.js';
import './outlier-period.js';
import './series.js';
import './solution.js';
import './station.js';
import './transform.js';
import './velocities.js';

export const schema: GraphQLSchema = builder.toSchema();
