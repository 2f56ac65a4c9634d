// The run's figures, and the choices that a closed loop has made.
import { find, make, quietText, rebuildIfChanged } from './dom.js';
import { currentTheme } from './theme.js';

const figureGrid = find('figures', HTMLDivElement);
const choiceList = find('choices', HTMLOListElement);

/**
 * Brings the figures and the choices up to date.
 * @param {State} state
 */
export function showFindings(state) {
  showFigures(state.figures);
  rebuildIfChanged(choiceList, state.choices, () => state.choices.map(choiceItem));
}

/** @param {ListedFigure[]} figures */
function showFigures(figures) {
  // A new version goes into the image that is already there, so that the figure does not flicker.
  const ids = figures.map((figure) => figure.id);
  rebuildIfChanged(figureGrid, ids, () => figures.map((figure) => make('img', { alt: figure.title })));

  const images = figureGrid.querySelectorAll('img');
  for (const [i, figure] of figures.entries()) {
    const image = images[i];
    const address = `/api/figures/${figure.id}?version=${figure.version}&theme=${currentTheme()}`;

    // Each image waits for its last request, so that a slow rig is not asked faster than it can draw.
    if (image.complete && image.getAttribute('src') !== address) image.src = address;
  }
}

/** @param {Choice} choice */
function choiceItem(choice) {
  const unit = choice.unit >= 0 ? `Unit ${choice.unit}: ` : '';
  return make('li', {}, `${unit}${choice.what}. `, quietText(choice.reason));
}
