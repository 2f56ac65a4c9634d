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
  const rows = [...new Set(figures.map((figure) => figure.row))];
  const figuresByRow = rows.map((row) => figures.filter((figure) => figure.row === row));
  rebuildIfChanged(figureGrid, ids, () => figuresByRow.map(sideBySide));

  const images = figureGrid.querySelectorAll('img');
  for (const [i, figure] of figures.entries()) {
    const image = images[i];
    const address = `/api/figures/${figure.id}?version=${figure.version}&theme=${currentTheme()}`;

    // Each image waits for its last request, so that a slow rig is not asked faster than it can draw.
    if (image.complete && image.getAttribute('src') !== address) image.src = address;
  }
}

/**
 * Makes the images of one figure, each under the name of its group.
 * @param {ListedFigure[]} versions One for each group.
 */
function sideBySide(versions) {
  const hasGroups = versions.some((figure) => figure.group !== '');
  const elements = versions.map((figure) => {
    const caption = hasGroups ? [make('figcaption', {}, figure.group || 'no group')] : [];
    return make('figure', {}, ...caption, make('img', { alt: figure.title }));
  });
  return elements.length === 1 ? elements[0] : make('div', { className: 'groups' }, ...elements);
}

/** @param {Choice} choice */
function choiceItem(choice) {
  const unit = choice.unit >= 0 ? `Unit ${choice.unit}: ` : '';
  return make('li', {}, `${unit}${choice.what}. `, quietText(choice.reason));
}
