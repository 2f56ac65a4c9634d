// The chosen channel's last seconds, with its threshold and a tick for each spike.
import { clearCanvas, colour } from './canvas.js';
import { find } from './dom.js';

// The labels are on the left, and the spikes' ticks are at the top.
const LEFT_MARGIN_PX = 58;
const TOP_MARGIN_PX = 8;
const BOTTOM_MARGIN_PX = 2;
const TOP_LABEL_BASELINE_PX = 14;
const TICK_WIDTH_PX = 1;
const TICK_HEIGHT_PX = 5;
const THRESHOLD_WIDTH_PX = 0.6;

// The range reaches this many times as far down as a negative threshold, so that the threshold is always in view.
const THRESHOLD_HEADROOM = 1.3;

// At each update, the range closes by this share of the way towards the signal's own.
const RANGE_CLOSING_SHARE = 0.03;

// A range narrower than this is labelled to one decimal.
const NARROW_RANGE = 20;

const heading = find('trace-name', HTMLSpanElement);
const canvas = find('trace', HTMLCanvasElement);

/** The values at the bottom and the top of the canvas, and the signal that they were found for. */
let range = { low: 0, high: 0, signal: '' };

/**
 * Draws the trace afresh.
 * @param {Live} live
 */
export function showTrace(live) {
  heading.textContent = `${live.name}, last ${live.seconds} s`;
  updateRange(live);

  const { context, widthPx, heightPx } = clearCanvas(canvas);
  const plotWidthPx = widthPx - LEFT_MARGIN_PX;
  const plotHeightPx = heightPx - TOP_MARGIN_PX - BOTTOM_MARGIN_PX;
  const plot = new DOMRect(LEFT_MARGIN_PX, TOP_MARGIN_PX, plotWidthPx, plotHeightPx);

  drawSignal(context, plot, live);
  drawThresholdAndSpikes(context, plot, live);
  drawLabels(context, plot, live.units);
}

/**
 * The range opens at once and closes slowly, so that it does not jump with each spike.
 * @param {Live} live
 */
function updateRange(live) {
  const signal = live.name + live.units;
  let low = Math.min(...live.low);
  let high = Math.max(...live.high);
  if (live.threshold !== null) low = Math.min(low, THRESHOLD_HEADROOM * live.threshold);

  if (signal === range.signal) {
    low = Math.min(low, range.low + RANGE_CLOSING_SHARE * (low - range.low));
    high = Math.max(high, range.high + RANGE_CLOSING_SHARE * (high - range.high));
  }
  range = { low, high, signal };
}

/**
 * How far down the canvas a value lies, in pixels.
 * @param {number} value
 * @param {DOMRect} plot
 */
function yOf(value, plot) {
  const isFlat = range.high === range.low;
  const span = isFlat ? 1 : range.high - range.low;
  return plot.top + (plot.height * (range.high - value)) / span;
}

/**
 * Draws each column as a bar from its lowest value to its highest, at least one pixel each way.
 * @param {CanvasRenderingContext2D} context
 * @param {DOMRect} plot
 * @param {Live} live
 */
function drawSignal(context, plot, live) {
  const columnPx = plot.width / live.low.length;
  context.fillStyle = colour('accent');
  for (let i = 0; i < live.low.length; i++) {
    const top = yOf(live.high[i], plot);
    const bottom = yOf(live.low[i], plot);
    context.fillRect(plot.left + i * columnPx, top, Math.max(1, columnPx), Math.max(1, bottom - top));
  }
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {DOMRect} plot
 * @param {Live} live
 */
function drawThresholdAndSpikes(context, plot, live) {
  context.fillStyle = colour('warn');
  if (live.threshold !== null) {
    context.fillRect(plot.left, yOf(live.threshold, plot), plot.width, THRESHOLD_WIDTH_PX);
  }
  for (const ageS of live.spikes_ago_s) {
    const x = plot.right - (plot.width * ageS) / live.seconds;
    context.fillRect(x, 0, TICK_WIDTH_PX, TICK_HEIGHT_PX);
  }
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {DOMRect} plot
 * @param {string} units Such as µV or pA.
 */
function drawLabels(context, plot, units) {
  const decimals = Math.abs(range.high - range.low) < NARROW_RANGE ? 1 : 0;
  context.fillStyle = colour('quiet');
  context.fillText(`${range.low.toFixed(decimals)} ${units}`, 0, plot.bottom);
  context.fillText(`${range.high.toFixed(decimals)} ${units}`, 0, TOP_LABEL_BASELINE_PX);
}
