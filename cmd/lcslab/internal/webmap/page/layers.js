// The layers of the map, drawn in screen pixels: SVG's own transforms lack the precision for a street.

import { byId, svg } from "./dom.js";

const METRES_PER_DEGREE = 111_195;
const TILE = 256;
const DEEPEST_TILE = 19;
// What is drawn, with a dashed edge, where the table does not say.
const [GUESSED_RANGE, GUESSED_BEAMWIDTH] = [500, 65];

// roundDown returns 1, 2 or 5 times a power of ten.
function roundDown(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([5, 2].find((digit) => digit * power <= value) ?? 1);
}

export function drawScale(view) {
  const metres = roundDown(120 * view.metresPerPixel());
  byId("scale").textContent = metres >= 1000 ? `${metres / 1000} km` : `${metres} m`;
  byId("scale").style.width = `${metres / view.metresPerPixel()}px`;
}

export function drawGrid(view) {
  const { west, south, east, north } = view.bounds();
  const step = roundDown((360 * 260) / view.size);
  const label = (degrees, sides) =>
    `${Math.abs(degrees).toFixed(Math.max(0, -Math.floor(Math.log10(step))))}° ${sides[Number(degrees < 0)]}`;
  const parts = [];
  for (let i = Math.ceil(Math.max(west, -180) / step); i * step <= Math.min(east, 180); i++) {
    const [x] = view.toScreen([i * step, 0]);
    parts.push(svg("path", { d: `M${x} 0V${view.height}` }), svg("text", { x: x + 4, y: 13 }, label(i * step, "EW")));
  }
  for (let i = Math.ceil(Math.max(south, -85) / step); i * step <= Math.min(north, 85); i++) {
    const [, y] = view.toScreen([0, i * step]);
    parts.push(svg("path", { d: `M0 ${y}H${view.width}` }));
    if (y > 30 && y < view.height - 70) parts.push(svg("text", { x: 4, y: y - 4 }, label(i * step, "NS")));
  }
  byId("grid").replaceChildren(...parts);
}

export function drawTiles(view, template) {
  const layer = byId("tiles");
  const loaded = new Map([...layer.children].map((image) => [image.getAttribute("href"), image]));
  const z = Math.min(DEEPEST_TILE, Math.round(Math.log2(view.size / TILE)));
  const side = view.size / 2 ** z;
  const [left, top] = [view.x * view.size - view.width / 2, view.y * view.size - view.height / 2];
  const images = [];
  for (let x = Math.max(0, Math.floor(left / side)); template && x < 2 ** z && x * side < left + view.width; x++) {
    for (let y = Math.max(0, Math.floor(top / side)); y < 2 ** z && y * side < top + view.height; y++) {
      const href = template.replaceAll("{z}", z).replaceAll("{x}", x).replaceAll("{y}", y);
      const image = loaded.get(href) ?? svg("image", { href });
      const place = { x: x * side - left, y: y * side - top, width: side + 0.5, height: side + 0.5 };
      for (const [name, value] of Object.entries(place)) image.setAttribute(name, value);
      images.push(image);
    }
  }
  layer.replaceChildren(...images);
}

function sector(cell, x, y, radius) {
  const width = cell.beamwidth || GUESSED_BEAMWIDTH;
  if (cell.azimuth === undefined || width >= 360) return svg("circle", { cx: x, cy: y, r: radius });
  const edge = (degrees) => `${x + radius * Math.sin((degrees * Math.PI) / 180)} ${y - radius * Math.cos((degrees * Math.PI) / 180)}`;
  const arc = `A${radius} ${radius} 0 ${Number(width > 180)} 1`;
  return svg("path", { d: `M${x} ${y}L${edge(cell.azimuth - width / 2)}${arc} ${edge(cell.azimuth + width / 2)}Z` });
}

// extentOf returns two opposite corners of the box that a cell reaches.
export function extentOf({ longitude, latitude, range = GUESSED_RANGE }) {
  const north = range / METRES_PER_DEGREE;
  const east = Math.min(180, north / Math.cos((latitude * Math.PI) / 180));
  return [[longitude - east, latitude - north], [longitude + east, latitude + north]];
}

export function drawCells(view, cells, serving) {
  byId("cells").replaceChildren(...cells.map((cell) => {
    const [x, y] = view.toScreen([cell.longitude, cell.latitude]);
    const radius = (cell.range || GUESSED_RANGE) / view.metresPerPixel(cell.latitude);
    const group = svg("g", { class: "cell" }, svg("title", {}, `Cell ${cell.id}`));
    group.classList.toggle("serving", cell.id === serving);
    group.classList.toggle("guessed", !cell.range || (cell.azimuth !== undefined && !cell.beamwidth));
    group.classList.toggle("surrounding", radius > 2 * view.width);
    if (radius > 3) group.append(sector(cell, x, y, radius));
    group.append(svg("circle", { class: "site", cx: x, cy: y, r: 3 }));
    return group;
  }));
}

// ringsOf returns the rings of a GeoJSON geometry.
function ringsOf(geometry) {
  if (geometry.type === "GeometryCollection") return geometry.geometries.flatMap(ringsOf);
  if (geometry.type === "MultiPolygon") return geometry.coordinates.flat();
  return geometry.type === "Polygon" ? geometry.coordinates : [];
}

export const cornersOf = (procedure) => (procedure.feature ? [...ringsOf(procedure.feature.geometry).flat(), procedure.centre] : []);

export function drawEstimates(view, procedures, chosen) {
  // The chosen one lies on top, then the live calls, then the newest.
  const height = (p) => 2 * (p.id === chosen) + (p.state === "calling");
  const placed = procedures.filter((p) => p.feature).sort((a, b) => height(a) - height(b) || a.id - b.id);
  byId("estimates").replaceChildren(...placed.map((p) => {
    const [cx, cy] = view.toScreen(p.centre);
    const d = ringsOf(p.feature.geometry).map((ring) => `M${ring.map((corner) => view.toScreen(corner)).join("L")}Z`).join("");
    const group = svg("g", { class: `estimate ${p.state}`, "data-id": p.id }, svg("title", {}, `${p.title}: ${p.position}`), svg("path", { d }));
    group.classList.toggle("chosen", p.id === chosen);
    if (p.state === "calling") group.append(svg("circle", { class: "halo", cx, cy, r: 13 }));
    group.append(svg("circle", { class: "centre", cx, cy, r: 5 }));
    return group;
  }));
}
