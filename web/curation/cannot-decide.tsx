import { RoleHint } from '../access/role-hint';
import { SignInButton } from '../access/sign-in';
import { useRole } from '../api/token';

/** Stands in for Accept and Reject. */
export function CannotDecide() {
  return useRole() === null ? <SignInButton>Sign in to decide</SignInButton> : <RoleHint needs="CURATOR" to="decide" />;
}
