// The Health panel, and the alarms across the top of the page.
import { command } from './api.js';
import { find, make, rebuildIfChanged } from './dom.js';
import { timeText } from './format.js';

const alarmBar = find('alarms', HTMLDivElement);
const healthList = find('health', HTMLDListElement);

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
