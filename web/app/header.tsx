import { useState } from 'react';
import { SignInButton } from '../access/sign-in';
import { refresh } from '../api/hooks';
import { storeToken, useRole } from '../api/token';
import icon from '../ui/icon.svg';
import { QueryDialog } from './query-dialog';
import { RunningJobs } from './running-jobs';

const LINKS = [
  ['', 'Map'],
  ['networks', 'Networks'],
  ['review', 'Review'],
];

function signOut(): void {
  storeToken(null);
  void refresh();
}

export function Header({ view }: { view: string }) {
  const hasToken = useRole() !== null;
  const [showsQueries, setShowsQueries] = useState(false);
  return (
    <header className="top">
      <a className="brand" href="#/" aria-label="Densify">
        <img src={icon} alt="" width={24} height={24} />
        <span>Densify</span>
      </a>
      <nav aria-label="Views">
        {LINKS.map(([target, label]) => (
          <a key={label} href={`#/${target}`} aria-current={target === view ? 'page' : undefined}>
            {label}
          </a>
        ))}
      </nav>
      <RunningJobs />
      <button type="button" onClick={() => setShowsQueries(true)}>
        Query
      </button>
      {hasToken ? (
        <button type="button" onClick={signOut}>
          Sign out
        </button>
      ) : (
        <SignInButton>Sign in</SignInButton>
      )}
      {showsQueries && <QueryDialog onClose={() => setShowsQueries(false)} />}
    </header>
  );
}
