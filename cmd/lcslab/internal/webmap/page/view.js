// The part of the world that is on screen, in Web Mercator, where the world is the unit square.

const EQUATOR = 40075017; // metres
const RADIAN = Math.PI / 180;
const EDGE = 85.0511; // The latitude at which the square ends.
const [SMALLEST, LARGEST] = [256, 2 ** 31]; // The world's width in pixels.

const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

function project([longitude, latitude]) {
  const y = Math.asinh(Math.tan(clamp(latitude, -EDGE, EDGE) * RADIAN));
  return [longitude / 360 + 0.5, 0.5 - y / (2 * Math.PI)];
}

export class View {
  x = 0.5;
  y = 0.45;
  size = 1024;

  constructor(element, onChange) {
    Object.assign(this, { element, onChange });
    this.measure();
    new ResizeObserver(() => {
      this.measure();
      onChange();
    }).observe(element);
  }

  measure() {
    ({ width: this.width, height: this.height } = this.element.getBoundingClientRect());
  }

  toScreen(position) {
    const [x, y] = project(position);
    return [(x - this.x) * this.size + this.width / 2, (y - this.y) * this.size + this.height / 2];
  }

  toPosition(left, top) {
    const x = this.x + (left - this.width / 2) / this.size;
    const y = this.y + (top - this.height / 2) / this.size;
    return [(x - 0.5) * 360, Math.atan(Math.sinh((0.5 - y) * 2 * Math.PI)) / RADIAN];
  }

  bounds() {
    const [west, north] = this.toPosition(0, 0);
    const [east, south] = this.toPosition(this.width, this.height);
    return { west, south, east, north };
  }

  metresPerPixel(latitude = this.toPosition(0, this.height / 2)[1]) {
    return (EQUATOR * Math.cos(clamp(latitude, -EDGE, EDGE) * RADIAN)) / this.size;
  }

  pan(right, down) {
    this.x = clamp(this.x + right / this.size, 0, 1);
    this.y = clamp(this.y + down / this.size, 0, 1);
    this.onChange();
  }

  // zoom keeps the given pixel where it is.
  zoom(factor, left = this.width / 2, top = this.height / 2) {
    const before = this.size;
    this.size = clamp(before * factor, SMALLEST, LARGEST);
    const growth = this.size / before - 1;
    this.pan((left - this.width / 2) * growth, (top - this.height / 2) * growth);
  }

  // fit makes the positions fill a share of the screen, but shows at least so many metres.
  fit(positions, share, metres) {
    if (!positions.length) return;
    this.measure();
    const points = positions.map(project);
    const span = (axis) => points.reduce(([low, high], p) => [Math.min(low, p[axis]), Math.max(high, p[axis])], [1, 0]);
    const [[left, right], [top, bottom]] = [span(0), span(1)];
    const least = metres / (this.metresPerPixel(positions[0][1]) * this.size);
    const size = Math.min(this.width / Math.max((right - left) / share, least), this.height / Math.max((bottom - top) / share, least));
    Object.assign(this, { x: (left + right) / 2, y: (top + bottom) / 2, size: clamp(size, SMALLEST, LARGEST) });
    this.onChange();
  }
}
