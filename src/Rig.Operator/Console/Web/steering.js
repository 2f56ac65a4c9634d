// The Steering panel: the centre, the target, the light and the amplifiers. The arrow keys move the centre.
import { command } from './api.js';
import { find, isTyping, make, rebuildIfChanged, setUnlessFocused } from './dom.js';

const STEP_UM = 5;
const STEP_WITH_SHIFT_UM = 25;
const CENTRE_DECIMALS = 1;
const BACKGROUND_DECIMALS = 3;
const HOLDING_DECIMALS = 1;

/** @type {Record<string, Point | undefined>} */
const DIRECTION_BY_KEY = {
  ArrowLeft: { x: -1, y: 0 },
  ArrowRight: { x: 1, y: 0 },
  ArrowUp: { x: 0, y: 1 },
  ArrowDown: { x: 0, y: -1 },
};

const rigView = find('rig-view', HTMLElement);
const centreXInput = find('centre-x', HTMLInputElement);
const centreYInput = find('centre-y', HTMLInputElement);
const targetSelect = find('target', HTMLSelectElement);
const backgroundInput = find('background', HTMLInputElement);
const filterRow = find('filters', HTMLDivElement);
const lightText = find('light', HTMLParagraphElement);
const amplifierList = find('amplifiers', HTMLDListElement);
const probeButton = find('probe', HTMLButtonElement);
const sealTestButton = find('seal-test', HTMLButtonElement);

let shownCell = 0;

/**
 * Brings the panel up to date. The light can be changed only between runs.
 * @param {State} state
 * @param {Layout} layout
 */
export function showSteering(state, layout) {
  const isBusy = state.status !== 'idle' || !state.connected;

  // An input that has the focus keeps its text, which would be the last cell's centre.
  if (state.cell.number !== shownCell) {
    centreXInput.value = state.centre.x.toFixed(CENTRE_DECIMALS);
    centreYInput.value = state.centre.y.toFixed(CENTRE_DECIMALS);
    shownCell = state.cell.number;
  }
  setUnlessFocused(centreXInput, state.centre.x.toFixed(CENTRE_DECIMALS));
  setUnlessFocused(centreYInput, state.centre.y.toFixed(CENTRE_DECIMALS));
  showTarget(state);
  showLight(state, layout, isBusy);
  showAmplifiers(state.amplifiers);

  probeButton.disabled = isBusy;
  sealTestButton.disabled = isBusy;
  sealTestButton.hidden = layout.amplifiers === 0;
}

/** @param {AmplifierState[]} amplifiers */
function showAmplifiers(amplifiers) {
  const buildLines = () => amplifiers.flatMap((amplifier) => amplifierLine(amplifier, amplifiers.length === 1));
  rebuildIfChanged(amplifierList, amplifiers, buildLines);
}

/**
 * @param {AmplifierState} amplifier
 * @param {boolean} isOnlyOne
 */
function amplifierLine(amplifier, isOnlyOne) {
  const name = make('dt', { title: amplifier.name }, isOnlyOne ? 'Amplifier' : amplifier.name);
  if (amplifier.mode === null) return [name, make('dd', { className: 'bad' }, 'no mode: the command is at 0 V')];

  const holding = Number(amplifier.holding.toFixed(HOLDING_DECIMALS));
  return [name, make('dd', {}, `${amplifier.mode}, holding ${holding} ${amplifier.units}`)];
}

/** @param {State} state */
function showTarget(state) {
  // A unit's position is left out, since a change in that must not rebuild a list that is open.
  const units = state.units.map((unit) => ({ id: unit.id, good: unit.good }));
  rebuildIfChanged(targetSelect, units, () => [new Option('none', ''), ...units.map(unitOption)]);
  targetSelect.value = String(state.target ?? '');
}

/** @param {{id: number, good: boolean}} unit */
function unitOption(unit) {
  const text = unit.good ? `unit ${unit.id}` : `unit ${unit.id} (doubtful)`;
  return new Option(text, String(unit.id));
}

/**
 * @param {State} state
 * @param {Layout} layout
 * @param {boolean} isBusy
 */
function showLight(state, layout, isBusy) {
  const roundedBackground = Number(state.background.toFixed(BACKGROUND_DECIMALS));
  setUnlessFocused(backgroundInput, String(roundedBackground));
  backgroundInput.disabled = isBusy;

  rebuildIfChanged(filterRow, layout.filters, () => layout.filters.map(filterCheckbox));
  for (const checkbox of filterRow.querySelectorAll('input')) {
    checkbox.checked = state.filters.includes(checkbox.value);
    checkbox.disabled = isBusy;
  }
  lightText.textContent = state.light;
}

/** @param {string} filter The filter's name. */
function filterCheckbox(filter) {
  const checkbox = make('input', { type: 'checkbox', value: filter });
  return make('label', {}, checkbox, filter);
}

/** An empty input counts as zero. */
function sendCentre() {
  command('centre', { x_um: centreXInput.valueAsNumber || 0, y_um: centreYInput.valueAsNumber || 0 });
}

function sendTarget() {
  const unit = targetSelect.value === '' ? null : Number(targetSelect.value);
  command('target', { unit });
}

function sendFilters() {
  const checkboxes = [...filterRow.querySelectorAll('input')];
  const filters = checkboxes.filter((checkbox) => checkbox.checked).map((checkbox) => checkbox.value);
  command('light', { filters });
}

/** @param {KeyboardEvent} event */
function moveCentreByArrow(event) {
  const direction = DIRECTION_BY_KEY[event.key];
  if (!direction || event.altKey || isTyping(event) || rigView.hidden) return;

  event.preventDefault();
  const stepUm = event.shiftKey ? STEP_WITH_SHIFT_UM : STEP_UM;
  command('centre', { x_um: direction.x * stepUm, y_um: direction.y * stepUm, relative: true });
}

centreXInput.onchange = sendCentre;
centreYInput.onchange = sendCentre;
targetSelect.onchange = sendTarget;
backgroundInput.onchange = () => command('light', { background: backgroundInput.valueAsNumber });
filterRow.onchange = sendFilters;
probeButton.onclick = () => command('start', { name: 'probe-spot', record: false });
sealTestButton.onclick = () => command('start', { name: 'seal-test', record: false });
addEventListener('keydown', moveCentreByArrow);
