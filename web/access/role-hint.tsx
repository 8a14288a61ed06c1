import { type NeededRole, useMay, useRole } from '../api/token';

/** Says why an action is not offered, or nothing if the user may take it. `to` names the action, such as "curate". */
export function RoleHint({ needs, to }: { needs: NeededRole; to: string }) {
  const role = useRole();
  if (useMay(needs)) return null;
  return (
    <span className="hint">
      {role === null
        ? `Sign in to ${to}.`
        : `Your token's role is ${role.toLowerCase()}. You need the role ${needs.toLowerCase()} or admin to ${to}.`}
    </span>
  );
}
