import { initGraphQLTada } from 'gql.tada';
import type { introspection } from '#schema-types';

/** Parses a GraphQL document, and types it by schema/schema.graphql. `npm run typecheck` generates those types. */
export const graphql = initGraphQLTada<{
  introspection: introspection;
  scalars: { Epoch: string; ID: string };
  disableMasking: true;
}>();

export type AlignmentInput = ReturnType<typeof graphql.scalar<'AlignmentInput'>>;
export type AlignmentMethod = ReturnType<typeof graphql.scalar<'AlignmentMethod'>>;
export type EditsInput = ReturnType<typeof graphql.scalar<'EditsInput'>>;
export type JobKind = ReturnType<typeof graphql.scalar<'JobKind'>>;
export type JumpCause = ReturnType<typeof graphql.scalar<'JumpCause'>>;
export type JumpKind = ReturnType<typeof graphql.scalar<'JumpKind'>>;
export type TrajectoryInput = ReturnType<typeof graphql.scalar<'TrajectoryInput'>>;
export type VelocityInput = ReturnType<typeof graphql.scalar<'VelocityInput'>>;
