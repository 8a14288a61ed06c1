import { RoleHint } from '../access/role-hint';
import { SignInButton } from '../access/sign-in';
import { useRole } from '../api/token';

/** Takes the place of the Accept and Reject buttons for a user who may not curate. */
export function CannotDecide() {
  return useRole() === null ? <SignInButton>Sign in to decide</SignInButton> : <RoleHint needs="CURATOR" to="decide" />;
}
