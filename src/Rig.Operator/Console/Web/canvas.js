// What the trace and the two maps need for drawing. All pixels are CSS pixels, with y down.

/**
 * Clears a canvas, and gives it the full resolution of the monitor at its present size on the page.
 * @param {HTMLCanvasElement} canvas
 */
export function clearCanvas(canvas) {
  const widthPx = canvas.clientWidth;
  const heightPx = canvas.clientHeight;
  canvas.width = widthPx * devicePixelRatio;
  canvas.height = heightPx * devicePixelRatio;

  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext('2d'));
  context.scale(devicePixelRatio, devicePixelRatio);
  context.font = '11px system-ui, sans-serif';
  return { context, widthPx, heightPx };
}

/**
 * One of the present theme's colours, which console.css defines.
 * @param {'ink' | 'quiet' | 'accent' | 'warn' | 'line'} name
 */
export function colour(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
}

/** A cleared canvas that shows a rectangle of the retina, as large as will fit and with y up. */
export class MapCanvas {
  /**
   * @param {HTMLCanvasElement} canvas
   * @param {Point} middle The middle of the rectangle, in µm.
   * @param {number} widthUm
   * @param {number} heightUm
   */
  constructor(canvas, middle, widthUm, heightUm) {
    const { context, widthPx, heightPx } = clearCanvas(canvas);
    this.context = context;
    this.widthPx = widthPx;
    this.heightPx = heightPx;
    this.middle = middle;
    this.pxPerUm = Math.min(widthPx / widthUm, heightPx / heightUm);
  }

  /**
   * Where a point of the retina lies on the canvas.
   * @param {Point} point In µm.
   * @returns {Point} In pixels.
   */
  toPixels(point) {
    return {
      x: this.widthPx / 2 + (point.x - this.middle.x) * this.pxPerUm,
      y: this.heightPx / 2 - (point.y - this.middle.y) * this.pxPerUm,
    };
  }

  /**
   * The point of the retina that was clicked.
   * @param {MouseEvent} click
   * @returns {Point} In µm.
   */
  pointOf(click) {
    return {
      x: this.middle.x + (click.offsetX - this.widthPx / 2) / this.pxPerUm,
      y: this.middle.y - (click.offsetY - this.heightPx / 2) / this.pxPerUm,
    };
  }
}
