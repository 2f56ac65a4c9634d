// The map of the array, with each electrode's spike rate and each unit. A click chooses a unit or an electrode.
import { command } from './api.js';
import { colour, MapCanvas } from './canvas.js';
import { find } from './dom.js';

const SQUARE_SHARE_OF_PITCH = 0.85;
const SILENT_OPACITY = 0.1;
const BRIGHTEST_RATE_HZ = 80;
const UNIT_RADIUS_PX = 2;
const TARGET_RADIUS_PX = 6;

// A click that is this near to a unit, as a share of the pitch, chooses the unit and not an electrode.
const UNIT_REACH_SHARE = 0.6;

const panel = find('array-panel', HTMLElement);
const canvas = find('array', HTMLCanvasElement);

/**
 * Draws the map afresh, or hides it on a rig that has no electrodes.
 * @param {Live} live
 * @param {State} state
 * @param {Layout} layout
 */
export function showArray(live, state, layout) {
  const { electrodes } = layout;
  panel.hidden = electrodes.length === 0;
  if (panel.hidden) return;

  const { middle, widthUm, heightUm, pitchUm } = measureArray(electrodes);
  const map = new MapCanvas(canvas, middle, widthUm + pitchUm, heightUm + pitchUm);
  const squarePx = Math.max(1, SQUARE_SHARE_OF_PITCH * pitchUm * map.pxPerUm);

  drawElectrodes(map, electrodes, live.rates_hz, squarePx);
  for (const unit of state.units) {
    drawUnit(map, unit, unit.id === state.target, squarePx);
  }
  canvas.onclick = (click) => chooseNearest(map.pointOf(click), state, electrodes, pitchUm);
}

/**
 * Finds the rectangle around the electrodes, and their spacing if they are taken to lie on a square grid.
 * @param {Point[]} electrodes In µm.
 */
function measureArray(electrodes) {
  const xValues = electrodes.map((electrode) => electrode.x);
  const yValues = electrodes.map((electrode) => electrode.y);
  const left = Math.min(...xValues);
  const right = Math.max(...xValues);
  const bottom = Math.min(...yValues);
  const top = Math.max(...yValues);

  const middle = { x: (left + right) / 2, y: (bottom + top) / 2 };
  const widthUm = right - left;
  const heightUm = top - bottom;

  // Neither may be zero, even for a single electrode.
  const sideUm = Math.max(widthUm, heightUm, 1);
  const gapsPerSide = Math.max(1, Math.ceil(Math.sqrt(electrodes.length)) - 1);
  return { middle, widthUm, heightUm, pitchUm: sideUm / gapsPerSide };
}

/**
 * Draws each electrode as a square, which is brighter the more spikes it has.
 * @param {MapCanvas} map
 * @param {Point[]} electrodes In µm.
 * @param {number[]} ratesHz
 * @param {number} squarePx
 */
function drawElectrodes(map, electrodes, ratesHz, squarePx) {
  const { context } = map;
  context.fillStyle = colour('accent');
  for (const [channel, electrode] of electrodes.entries()) {
    // The square root lets low rates be seen.
    const activity = Math.min(1, Math.sqrt(ratesHz[channel] / BRIGHTEST_RATE_HZ));
    const { x, y } = map.toPixels(electrode);
    context.globalAlpha = SILENT_OPACITY + (1 - SILENT_OPACITY) * activity;
    context.fillRect(x - squarePx / 2, y - squarePx / 2, squarePx, squarePx);
  }
  context.globalAlpha = 1;
}

/**
 * Draws the target as a large ring, a good unit as a dot, and a doubtful one as a small ring.
 * @param {MapCanvas} map
 * @param {Unit} unit
 * @param {boolean} isTarget
 * @param {number} squarePx The size of an electrode. On a dense array, dots shrink to half of it.
 */
function drawUnit(map, unit, isTarget, squarePx) {
  const { context } = map;
  const { x, y } = map.toPixels(positionOf(unit));
  const radiusPx = isTarget ? TARGET_RADIUS_PX : Math.min(UNIT_RADIUS_PX, squarePx / 4);
  context.beginPath();
  context.arc(x, y, radiusPx, 0, 2 * Math.PI);

  if (unit.good && !isTarget) {
    context.fillStyle = colour('ink');
    context.fill();
  } else {
    context.strokeStyle = colour(isTarget ? 'warn' : 'quiet');
    context.stroke();
  }
}

/**
 * Targets the unit near a point. If there is none, it shows the nearest electrode's trace and keeps the target.
 * @param {Point} point In µm.
 * @param {State} state
 * @param {Point[]} electrodes In µm.
 * @param {number} pitchUm
 */
function chooseNearest(point, state, electrodes, pitchUm) {
  const nearestUnit = nearest(state.units.map(positionOf), point);
  if (nearestUnit.distanceUm < UNIT_REACH_SHARE * pitchUm) {
    command('target', { unit: state.units[nearestUnit.index].id });
  } else {
    command('target', { unit: state.target, channel: nearest(electrodes, point).index });
  }
}

/**
 * Finds which of some positions is nearest to a point. If there are none, the distance is infinite.
 * @param {Point[]} positions
 * @param {Point} point
 */
function nearest(positions, point) {
  const distancesUm = positions.map((position) => Math.hypot(position.x - point.x, position.y - point.y));
  const distanceUm = Math.min(...distancesUm);
  return { index: distancesUm.indexOf(distanceUm), distanceUm };
}

/** @param {Unit} unit */
function positionOf(unit) {
  return { x: unit.x_um, y: unit.y_um };
}
