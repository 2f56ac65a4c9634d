// The page's entry point. The server sends the rig's whole state 15 times a second, and each module shows its part.
import { watch } from './api.js';
import { showArray } from './array-map.js';
import { playSpikes } from './audio.js';
import { showCells } from './cells.js';
import { find, setPressed } from './dom.js';
import { showFindings } from './findings.js';
import { showAlarms, showFault, showHealth } from './health.js';
import { showLabelsAndNotes } from './labels-and-notes.js';
import { showProtocols } from './protocols.js';
import { showQueue } from './queue.js';
import { showRecordings } from './recordings.js';
import { showRetina } from './retina-map.js';
import { showLinkLost, showRunControls } from './run-controls.js';
import { showSteering } from './steering.js';
import { showTrace } from './trace.js';
import './theme.js';

const VIEWS = ['rig', 'cells', 'recordings'];

/** @type {FeedMessage} */
const latest = {};
let updateCount = 0;

/**
 * Shows a message from the rig. The first has only the layout, and the rest have the state and the signals.
 * @param {FeedMessage} message
 */
function update(message) {
  Object.assign(latest, message);
  const { layout, state, live } = latest;
  if (!layout || !state || !live) return;

  find('rig-name', HTMLElement).textContent = layout.name;
  showRunControls(state, layout);
  showQueue(state);
  showFault(state);
  showAlarms(state);
  showHealth(state);
  showSteering(state, layout);
  showLabelsAndNotes(state);
  showProtocols(state);

  // Figures and canvases cost time, so they are not drawn in a tab that nobody can see.
  if (document.hidden) return;
  showCells(state);
  showFindings(state);
  showTrace(live);
  playSpikes(live);
  showArray(live, state, layout);
  showRetina(live, state, layout);

  // From this count, a program that drives the page can tell how often it is drawn.
  updateCount += 1;
  document.body.dataset.updates = String(updateCount);
}

/** @param {string} chosen One of the VIEWS. */
function switchToView(chosen) {
  for (const view of VIEWS) {
    find(`${view}-view`, HTMLElement).hidden = view !== chosen;
    setPressed(find(`show-${view}`, HTMLButtonElement), view === chosen);
  }
  if (chosen === 'recordings') showRecordings();
}

for (const view of VIEWS) {
  find(`show-${view}`, HTMLButtonElement).onclick = () => switchToView(view);
}
find('correct-label', HTMLButtonElement).onclick = () => switchToView('cells');
watch(update, showLinkLost);
