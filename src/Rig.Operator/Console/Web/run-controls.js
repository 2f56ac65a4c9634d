// The buttons and keys for runs and for a new cell, and the status that says whether data is being saved.
import { command } from './api.js';
import { find, isTyping, setPressed } from './dom.js';
import { chosenRun } from './protocols.js';

const viewButton = find('view', HTMLButtonElement);
const recordButton = find('record', HTMLButtonElement);
const pauseButton = find('pause', HTMLButtonElement);
const stopButton = find('stop', HTMLButtonElement);
const enqueueButton = find('enqueue', HTMLButtonElement);
const runQueueButton = find('run-queue', HTMLButtonElement);
const newCellButton = find('new-cell', HTMLButtonElement);
const acceptButton = find('accept', HTMLButtonElement);

const statusBox = find('status', HTMLOutputElement);
const stepText = find('running-text', HTMLSpanElement);
const progressBar = find('progress', HTMLProgressElement);

/** @type {Record<string, HTMLButtonElement | undefined>} */
const buttonByKey = { v: viewButton, r: recordButton, p: pauseButton, q: enqueueButton, n: newCellButton };

const TEXT_BY_STATUS = {
  idle: 'Idle',
  starting: 'STARTING',
  running: 'VIEW ONLY',
  pausing: 'PAUSING',
  paused: 'PAUSED',
  stopping: 'STOPPING',
};

let isPaused = false;

/**
 * Shows what the rig is doing, and enables the buttons that make sense for that.
 * @param {State} state
 * @param {Layout} layout
 */
export function showRunControls(state, layout) {
  const isIdle = state.status === 'idle';
  const canStart = isIdle && state.connected;
  isPaused = state.status === 'paused' || state.status === 'pausing';

  statusBox.textContent = statusText(state);
  statusBox.dataset.status = statusStyle(state);
  document.title = state.saving ? '● Rig is recording' : 'Rig';
  stepText.textContent = isIdle ? idleText(state, layout) : state.step;
  progressBar.value = state.progress ?? 0;

  viewButton.disabled = !canStart;
  recordButton.disabled = !canStart;
  pauseButton.disabled = ['idle', 'starting', 'stopping'].includes(state.status);
  setPressed(pauseButton, isPaused);
  newCellButton.disabled = !isIdle;
  runQueueButton.disabled = !canStart || state.queue.length === 0;
  acceptButton.disabled = isIdle || !state.steered;
}

/** Says that the page has lost the rig, so that what it shows may be out of date. */
export function showLinkLost() {
  statusBox.textContent = 'NO LINK TO THE RIG';
  statusBox.dataset.status = 'offline';
}

/**
 * @param {State} state
 * @param {Layout} layout
 */
function idleText(state, layout) {
  if (!state.connected) return 'Nothing can run until the rig is reconnected.';
  return layout.offscreen ? 'The stage is offscreen, so no light is shown.' : 'The retina sees the background.';
}

/** @param {State} state */
function statusText(state) {
  if (!state.connected) return 'DISCONNECTED';
  if (state.status === 'starting') return TEXT_BY_STATUS.starting;
  if (state.saving && state.status === 'running') return '● RECORDING';

  const saving = state.saving ? 'recording' : 'not saving';
  return `${TEXT_BY_STATUS[state.status]} · ${saving}`;
}

/**
 * The name by which console.css colours the status.
 * @param {State} state
 */
function statusStyle(state) {
  if (!state.connected) return 'offline';
  if (state.saving) return 'saving';
  return state.status === 'idle' ? 'idle' : 'unsaved';
}

/** @param {KeyboardEvent} event */
function handleShortcut(event) {
  // Stop works from anywhere, and whatever the page believes that the rig is doing.
  if (event.key === 'Escape') command('stop');

  const hasModifier = event.ctrlKey || event.metaKey || event.altKey;
  if (isTyping(event) || hasModifier || event.repeat) return;
  buttonByKey[event.key.toLowerCase()]?.click();
}

viewButton.onclick = () => command('start', { ...chosenRun(), record: false });
recordButton.onclick = () => command('start', { ...chosenRun(), record: true });
enqueueButton.onclick = () => command('queue', { ...chosenRun(), record: true });
runQueueButton.onclick = () => command('queue/start');
pauseButton.onclick = () => command(isPaused ? 'resume' : 'pause');
stopButton.onclick = () => command('stop');
newCellButton.onclick = () => command('cells/new');
acceptButton.onclick = () => command('accept');
addEventListener('keydown', handleShortcut);
