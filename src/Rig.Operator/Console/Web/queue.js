// The list of runs that are waiting, each with buttons to move or remove it.
import { command } from './api.js';
import { find, make, rebuildIfChanged } from './dom.js';

const list = find('queue', HTMLOListElement);

/**
 * Brings the list up to date.
 * @param {State} state
 */
export function showQueue(state) {
  const { queue } = state;
  rebuildIfChanged(list, queue, () => queue.map((job, place) => queueItem(job, place, queue.length)));
}

/**
 * @param {Job} job
 * @param {number} place Its place in the queue, from 0.
 * @param {number} queueLength
 */
function queueItem(job, place, queueLength) {
  const earlier = symbolButton('↑', 'Earlier');
  earlier.disabled = place === 0;
  earlier.onclick = () => command(`queue/${job.id}/move`, { to: place - 1 });

  const later = symbolButton('↓', 'Later');
  later.disabled = place === queueLength - 1;
  later.onclick = () => command(`queue/${job.id}/move`, { to: place + 1 });

  const remove = symbolButton('×', 'Remove');
  remove.onclick = () => command(`queue/${job.id}/remove`);

  return make('li', {}, nameAndSettings(job), earlier, later, remove);
}

/** @param {Job} job */
function nameAndSettings(job) {
  const name = job.record ? job.name : `${job.name} (view only)`;
  const assignments = Object.entries(job.settings).map(([key, value]) => `${key}=${value}`);
  const settings = assignments.join(', ');
  return make('span', { title: settings }, `${name} `, make('small', { className: 'quiet' }, settings));
}

/**
 * @param {string} symbol
 * @param {string} meaning The tooltip, and what a screen reader says.
 */
function symbolButton(symbol, meaning) {
  return make('button', { title: meaning, ariaLabel: meaning }, symbol);
}
