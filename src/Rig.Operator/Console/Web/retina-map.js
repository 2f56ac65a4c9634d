// The map of what the retina sees, with the receptive fields and the centre. A click moves the centre.
import { command } from './api.js';
import { colour, MapCanvas } from './canvas.js';
import { find } from './dom.js';

// The frame is dimmed, to keep the room dark and the outlines visible.
const FRAME_OPACITY = 0.45;

const OUTLINE_SIGMAS = 2;
const OUTLINE_WIDTH_PX = 1;
const TARGET_OUTLINE_WIDTH_PX = 2.5;
const CROSS_SIZE_PX = 14;
const CROSS_WIDTH_PX = 1;

const LONGEST_BAR_SHARE = 0.4;
const BAR_MARGIN_PX = 6;
const BAR_THICKNESS_PX = 2;
const BAR_LABEL_GAP_PX = 4;

const canvas = find('retina', HTMLCanvasElement);
const frameImage = new Image();

/**
 * Draws the map afresh.
 * @param {Live} live
 * @param {State} state
 * @param {Layout} layout
 */
export function showRetina(live, state, layout) {
  const map = new MapCanvas(canvas, layout.middle, layout.width_um, layout.height_um);
  const display = displayRectangle(map, layout);

  // An image takes a moment to decode, so each frame is drawn at the update after it arrives.
  drawFrame(map, display);
  frameImage.src = live.picture;

  for (const field of state.fields) {
    drawField(map, field, field.unit === state.target);
  }
  drawCentre(map, state.centre);
  drawScaleBar(map, display, layout.width_um);
  canvas.onclick = (click) => moveCentreTo(map.pointOf(click));
}

/**
 * The part of the canvas that the display covers, in pixels.
 * @param {MapCanvas} map
 * @param {Layout} layout
 */
function displayRectangle(map, layout) {
  const leftUm = layout.middle.x - layout.width_um / 2;
  const topUm = layout.middle.y + layout.height_um / 2;
  const corner = map.toPixels({ x: leftUm, y: topUm });
  return new DOMRect(corner.x, corner.y, layout.width_um * map.pxPerUm, layout.height_um * map.pxPerUm);
}

/**
 * @param {MapCanvas} map
 * @param {DOMRect} display
 */
function drawFrame(map, display) {
  const isDecoded = frameImage.complete && frameImage.naturalWidth > 0;
  if (!isDecoded) return;

  map.context.globalAlpha = FRAME_OPACITY;
  map.context.drawImage(frameImage, display.left, display.top, display.width, display.height);
  map.context.globalAlpha = 1;
}

/**
 * Outlines a receptive field, in one colour for ON and another for OFF.
 * @param {MapCanvas} map
 * @param {Field} field
 * @param {boolean} isTarget
 */
function drawField(map, field, isTarget) {
  const { context } = map;
  const centre = map.toPixels(field.centre);
  const majorPx = OUTLINE_SIGMAS * field.major_um * map.pxPerUm;
  const minorPx = OUTLINE_SIGMAS * field.minor_um * map.pxPerUm;

  // Angles run anticlockwise on the retina, and clockwise on a canvas.
  const rotationRad = (-field.angle_deg * Math.PI) / 180;

  context.strokeStyle = colour(field.on ? 'warn' : 'accent');
  context.lineWidth = isTarget ? TARGET_OUTLINE_WIDTH_PX : OUTLINE_WIDTH_PX;
  context.beginPath();
  context.ellipse(centre.x, centre.y, majorPx, minorPx, rotationRad, 0, 2 * Math.PI);
  context.stroke();
}

/**
 * @param {MapCanvas} map
 * @param {Point} centre In µm.
 */
function drawCentre(map, centre) {
  const { x, y } = map.toPixels(centre);
  map.context.fillStyle = colour('ink');
  map.context.fillRect(x - CROSS_SIZE_PX / 2, y - CROSS_WIDTH_PX / 2, CROSS_SIZE_PX, CROSS_WIDTH_PX);
  map.context.fillRect(x - CROSS_WIDTH_PX / 2, y - CROSS_SIZE_PX / 2, CROSS_WIDTH_PX, CROSS_SIZE_PX);
}

/**
 * Draws a bar whose length in µm is a power of ten, in the display's lower left corner.
 * @param {MapCanvas} map
 * @param {DOMRect} display
 * @param {number} displayWidthUm
 */
function drawScaleBar(map, display, displayWidthUm) {
  const lengthUm = 10 ** Math.floor(Math.log10(LONGEST_BAR_SHARE * displayWidthUm));
  const left = display.left + BAR_MARGIN_PX;
  const top = Math.min(map.heightPx, display.bottom) - BAR_MARGIN_PX;

  map.context.fillStyle = colour('ink');
  map.context.fillRect(left, top, lengthUm * map.pxPerUm, BAR_THICKNESS_PX);
  map.context.fillText(`${lengthUm} µm`, left, top - BAR_LABEL_GAP_PX);
}

/** @param {Point} point In µm. */
function moveCentreTo(point) {
  command('centre', { x_um: Math.round(point.x), y_um: Math.round(point.y) });
}
