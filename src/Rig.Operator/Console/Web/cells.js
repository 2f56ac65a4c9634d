// The Cells view: the day's cells to go back to or correct, and what is known of the present one, with Undo and Redo.
import { command, request } from './api.js';
import { find, make, quietText, rebuildIfChanged, setUnlessFocused } from './dom.js';
import { cellName, countText, pointText, timeText } from './format.js';
import { labelInputs } from './labels-and-notes.js';

const BACKGROUND_DIGITS = 3;

const view = find('cells-view', HTMLElement);
const cellList = find('cells', HTMLOListElement);
const correctionHeading = find('correction-heading', HTMLHeadingElement);
const correctionGrid = find('correction', HTMLDivElement);
const knownHeading = find('known-heading', HTMLSpanElement);
const changeList = find('changes', HTMLOListElement);
const undoButton = find('undo', HTMLButtonElement);
const redoButton = find('redo', HTMLButtonElement);

/** @type {DayCells | undefined} */
let day;
let fetchedVersion = -1;
let isFetching = false;

/**
 * The number of the cell whose labels are being corrected. Until one is chosen, it is the present cell.
 * @type {number | undefined}
 */
let correctedNumber;

/**
 * Brings the view up to date, if it is open.
 * @param {State} state
 */
export function showCells(state) {
  if (view.hidden) {
    correctedNumber = undefined;
    return;
  }
  if (state.day_version !== fetchedVersion && !isFetching) fetchCells(state.day_version);

  // Until the answer has come, the list may be of the last cell, and must not be shown under this one.
  const present = day?.cells.find((cell) => cell.current);
  if (!day || present?.number !== state.cell.number) {
    rebuildIfChanged(changeList, null, () => []);
    return;
  }

  const { cells, changes } = day;
  const isBusy = state.status !== 'idle';
  rebuildIfChanged(cellList, [cells, isBusy], () => cells.map((cell) => cellItem(cell, isBusy)).reverse());
  showCorrection(cells.find((cell) => cell.number === correctedNumber) ?? present);

  knownHeading.textContent = `What is known of ${cellName(state.cell)}`;
  rebuildIfChanged(changeList, [changes, isBusy], () => changes.map((change) => changeItem(change, isBusy)).reverse());
  undoButton.disabled = isBusy || changes.every((change) => change.undone);
  redoButton.disabled = isBusy || !changes.at(-1)?.undone;
}

/** @param {number} version The version of the day that the answer will be at least as new as. */
async function fetchCells(version) {
  isFetching = true;
  try {
    day = await request('cells');
    fetchedVersion = version;
  } catch {
    // The header says that the link is lost, and the next update tries again.
  } finally {
    isFetching = false;
  }
}

/** @param {DayCell} cell */
function nameOf(cell) {
  return cellName({ number: cell.number, label: cell.labels.cell });
}

/**
 * @param {DayCell} cell
 * @param {boolean} isBusy
 */
function cellItem(cell, isBusy) {
  const facts = [cell.labels.animal, cell.labels.preparation, cell.group, countText(cell.runs, 'run')];
  if (cell.centre) facts.push(`centre ${pointText(cell.centre)}`);
  const name = make('strong', {}, nameOf(cell));
  const text = make('span', {}, name, ` ${timeText(cell.started)}`, make('br'));
  text.append(quietText(facts.filter(Boolean).join(' · ')));

  const correct = make('button', {}, 'Correct');
  correct.onclick = () => {
    correctedNumber = cell.number;
  };

  const select = make('button', { disabled: isBusy || cell.current }, cell.current ? 'Present' : 'Go back');
  select.onclick = () => command(`cells/${cell.number}/select`);
  return make('li', { ariaCurrent: String(cell.current) }, text, correct, select);
}

/** @param {DayCell} cell */
function showCorrection(cell) {
  /** @type {(subject: string, text: string) => unknown} */
  const save = (subject, text) => command(`cells/${cell.number}/labels`, { subject, text });

  correctionHeading.textContent = `Correct the labels of ${nameOf(cell)}`;
  rebuildIfChanged(correctionGrid, cell.number, () => labelInputs('correct', cell.labels, save));
  for (const [subject, text] of Object.entries(cell.labels)) {
    setUnlessFocused(find(`correct-${subject}`, HTMLInputElement), text);
  }
}

/**
 * @param {CellChange} change
 * @param {boolean} isBusy
 */
function changeItem(change, isBusy) {
  const text = make('span', { className: change.undone ? 'undone' : '' });
  text.append(make('strong', {}, change.source), `: ${resultsText(change)}`, make('br'));
  text.append(quietText(`${timeText(change.time)} · ${conditionsText(change)}`));

  const button = make('button', { disabled: isBusy }, change.undone ? 'Redo' : 'Undo');
  button.onclick = () => command(change.undone ? 'redo' : 'undo', { change: change.change });
  return make('li', {}, text, button);
}

/** @param {CellChange} change */
function resultsText(change) {
  const results = [];
  if (change.centre) results.push(`centre ${pointText(change.centre)}`);
  if (change.sets_target) results.push(change.target === null ? 'no target' : `target unit ${change.target}`);
  if (change.fits > 0) results.push(countText(change.fits, 'fit'));
  return results.join(', ') || 'nothing in the end';
}

/** @param {CellChange} change */
function conditionsText(change) {
  const background = `background ${Number(change.background.toPrecision(BACKGROUND_DIGITS))}`;
  return [change.group || 'no group', background, ...change.filters].join(' · ');
}

undoButton.onclick = () => command('undo');
redoButton.onclick = () => command('redo');
