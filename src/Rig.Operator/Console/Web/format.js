// Times, durations, places and names as the page shows them.

const SECONDS_PER_MINUTE = 60;
const LONGEST_SHOWN_IN_SECONDS = 120;

/**
 * The time of day, on the browser's 24-hour clock.
 * @param {string} time A date and time as the server sends it.
 */
export function timeText(time) {
  return new Date(time).toLocaleTimeString([], { hour12: false });
}

/**
 * The date and the time of day, on the browser's 24-hour clock.
 * @param {string} time A date and time as the server sends it.
 */
export function dateAndTimeText(time) {
  return new Date(time).toLocaleString([], { hour12: false });
}

/**
 * A duration in seconds, or in minutes if it is long.
 * @param {number} seconds
 */
export function durationText(seconds) {
  if (seconds < LONGEST_SHOWN_IN_SECONDS) return `${seconds.toFixed(1)} s`;

  const minutes = seconds / SECONDS_PER_MINUTE;
  return `${minutes.toFixed(1)} min`;
}

/**
 * A place on the retina, to the nearest µm.
 * @param {Point} point
 */
export function pointText(point) {
  return `(${Math.round(point.x)}, ${Math.round(point.y)}) µm`;
}

/**
 * A number of things, such as "1 run" or "3 runs".
 * @param {number} count
 * @param {string} noun In the singular.
 */
export function countText(count, noun) {
  return count === 1 ? `1 ${noun}` : `${count} ${noun}s`;
}

/**
 * A cell's label, or its number if it has none.
 * @param {Cell} cell
 */
export function cellName(cell) {
  return cell.label || `cell #${cell.number}`;
}
