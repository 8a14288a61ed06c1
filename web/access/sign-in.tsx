import { useMutation } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { graphql } from '../api/graphql';
import { refresh } from '../api/hooks';
import { isUnauthenticated, request } from '../api/request';
import { storeToken } from '../api/token';
import { Dialog } from '../ui/dialog';
import { Failure } from '../ui/states';

const TOKEN = graphql('query Token { token { role } }');

async function signIn(token: string): Promise<void> {
  if (!/^[!-~]+$/.test(token))
    throw new Error('That is not a token. Paste the single line that "densify token create" prints.');
  const answer = await request(TOKEN, {}, { token }).catch((error: unknown) => {
    if (!isUnauthenticated(error)) throw error;
  });
  if (!answer?.token) throw new Error('This archive does not know that token.');
  storeToken({ token, role: answer.token.role });
  void refresh();
}

function SignInDialog({ onClose }: { onClose(): void }) {
  const [token, setToken] = useState('');
  const { mutate, error, isPending } = useMutation({ mutationFn: signIn, onSuccess: onClose });
  return (
    <Dialog title="Sign in" onClose={onClose}>
      <form
        className="stack"
        onSubmit={(event) => {
          event.preventDefault();
          event.stopPropagation();
          mutate(token.trim());
        }}
      >
        <p>
          Any token lets you read a private archive. To edit, you need the role curator or admin. Create a token on the
          server with <code>densify token create NAME</code>. The browser keeps the token until you close this tab.
        </p>
        <label className="field">
          <span>Token</span>
          <input type="password" required autoComplete="off" value={token} onChange={(e) => setToken(e.target.value)} />
        </label>
        <Failure error={error} />
        <button type="submit" className="primary" disabled={isPending}>
          Use this token
        </button>
      </form>
    </Dialog>
  );
}

export function SignInButton({ children }: { children: ReactNode }) {
  const [isOpen, setOpen] = useState(false);
  return (
    <>
      <button type="button" onClick={() => setOpen(true)}>
        {children}
      </button>
      {isOpen && <SignInDialog onClose={() => setOpen(false)} />}
    </>
  );
}
