// The Health panel, and the alarms and the Reconnect button across the top of the page.
import { command } from './api.js';
import { find, make, rebuildIfChanged } from './dom.js';
import { timeText } from './format.js';

const alarmBar = find('alarms', HTMLDivElement);
const faultBar = find('fault', HTMLParagraphElement);
const faultText = find('fault-text', HTMLSpanElement);
const reconnectButton = find('reconnect', HTMLButtonElement);
const healthList = find('health', HTMLDListElement);

/**
 * Says why the rig is disconnected, for as long as it is, and offers to reconnect it.
 * @param {State} state
 */
export function showFault(state) {
  faultBar.hidden = state.connected;
  document.body.dataset.connected = String(state.connected);
  faultText.textContent = state.reconnecting ? 'Closing the rig, and opening it again…' : state.fault;
  reconnectButton.disabled = state.reconnecting;
}

/**
 * Shows each alarm that has not been acknowledged.
 * @param {State} state
 */
export function showAlarms(state) {
  rebuildIfChanged(alarmBar, state.alarms, () => state.alarms.map(alarmLine));
}

/**
 * Shows each check of the rig, in the colour of alarms if it fails.
 * @param {State} state
 */
export function showHealth(state) {
  rebuildIfChanged(healthList, state.health, () => state.health.flatMap(nameAndValue));
}

/** @param {Alarm} alarm */
function alarmLine(alarm) {
  const button = make('button', {}, 'Acknowledge');
  button.onclick = () => command(`alarms/${alarm.id}/acknowledge`);
  return make('p', {}, `${timeText(alarm.time)}  ${alarm.text}`, button);
}

/** @param {HealthCheck} check */
function nameAndValue(check) {
  const name = make('dt', {}, check.name);
  const value = make('dd', { className: check.good ? '' : 'bad' }, check.value);
  return [name, value];
}

reconnectButton.onclick = () => command('reconnect');
