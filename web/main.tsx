import { QueryClientProvider } from '@tanstack/react-query';
import { createRoot } from 'react-dom/client';
import 'uplot/dist/uPlot.min.css';
import './styles/base.css';
import './styles/controls.css';
import './styles/layout.css';
import './styles/map.css';
import './styles/plot.css';
import './styles/coverage.css';
import { client } from './api/hooks';
import { App } from './app/app';

createRoot(document.getElementById('explorer') as HTMLElement).render(
  <QueryClientProvider client={client}>
    <App />
  </QueryClientProvider>,
);
