import { type NeededRole, useMay, useRole } from '../api/token';

/** Says why an action is not offered, and nothing to one who may take it. `to` is the action, as in "curate". */
export function RoleHint({ needs, to }: { needs: NeededRole; to: string }) {
  const role = useRole();
  if (useMay(needs)) return null;
  return (
    <span className="hint">
      {role === null
        ? `Sign in to ${to}.`
        : `Your token's role is ${role.toLowerCase()}. It takes ${needs.toLowerCase()} or admin to ${to}.`}
    </span>
  );
}
