// Keeps the page in step with the server, and decides what is chosen and what is in view.

import * as api from "./api.js";
import { byId } from "./dom.js";
import { exportGeoJSON } from "./export.js";
import { attachGestures } from "./gestures.js";
import { cornersOf, drawCells, drawEstimates, drawGrid, drawScale, drawTiles, extentOf } from "./layers.js";
import { showDetail, showList, showSubscribers } from "./panels.js";
import { View } from "./view.js";

const POLL_INTERVAL = 500; // milliseconds
const CELLS_INTERVAL = 30_000; // A table may be read again while the page is open.
const WORLD = { west: -180, south: -90, east: 180, north: 90 };
const NOTHING = { version: "", hint: "", procedures: [] };

let state = NOTHING;
let cells = [];
let chosen = 0;
// pinned is true once the operator has chosen; until then the page follows what is new.
let pinned = false;
// framed names the estimate that the map last moved to, so that it moves once for each.
let framed = "";
// asked recognises the request that the box has just sent.
let asked = null;

const chosenProcedure = () => state.procedures.find((p) => p.id === chosen);

let frame, cellsTimer;
const view = new View(byId("map"), () => {
  redraw();
  clearTimeout(cellsTimer);
  cellsTimer = setTimeout(loadCells, 150);
});

function redraw() {
  cancelAnimationFrame(frame);
  frame = requestAnimationFrame(() => {
    drawTiles(view, state.tiles);
    drawGrid(view);
    drawCells(view, cells, chosenProcedure()?.cell);
    drawEstimates(view, state.procedures, chosen);
    drawScale(view);
  });
}

// A failure to get cells needs no message of its own: the next poll shows it.
const cellsIn = (bounds) => api.getCells(bounds).catch(() => null);

async function loadCells() {
  if (state === NOTHING) return;
  const bounds = view.bounds();
  const found = await cellsIn(bounds);
  if (!found || state === NOTHING || JSON.stringify(bounds) !== JSON.stringify(view.bounds())) return;
  cells = found.cells;
  byId("cell-count").textContent = cells.length < found.inView ? `${cells.length} of ${found.inView} cells; zoom in for all` : "Cells";
  redraw();
}

async function showAll({ unlessFramed } = {}) {
  const sample = (await cellsIn(WORLD))?.cells ?? [];
  const positions = [...sample.flatMap(extentOf), ...state.procedures.flatMap(cornersOf)];
  byId("blank").hidden = positions.length > 0;
  if (!(unlessFramed && framed)) view.fit(positions, 0.8, 100);
}

function render() {
  const p = chosenProcedure();
  showList(state, chosen);
  showDetail(state, p);
  byId("export").disabled = !state.procedures.some((each) => each.feature);
  if (!byId("export").disabled) byId("blank").hidden = true;
  if (p?.feature && framed !== `${p.id} ${p.position}`) {
    framed = `${p.id} ${p.position}`;
    view.fit(cornersOf(p), 0.3, 250);
  }
  redraw();
}

function choose(element) {
  const id = Number(element.closest("[data-id]")?.dataset.id);
  if (id) pin(id);
}

function pin(id) {
  [chosen, pinned, framed] = [id, true, ""];
  render();
  poll();
}

function accept(next) {
  const restarted = next.run !== state.run;
  state = next;
  if (restarted) {
    [chosen, pinned, framed, asked] = [0, false, "", null];
    byId("role").textContent = state.role;
    showSubscribers(state);
    showAll({ unlessFramed: true });
  }
  const mine = asked && state.procedures.find(asked);
  if (mine) [chosen, pinned, asked] = [mine.id, true, null];
  if (!pinned || !chosenProcedure()) chosen = (state.procedures.find((p) => p.state === "calling") ?? state.procedures[0])?.id ?? 0;
  render();
}

function showLink(status) {
  const text = { live: "Live", lost: "Disconnected", locked: "Locked" }[status];
  if (byId("link").className !== status) Object.assign(byId("link"), { className: status, textContent: text });
  byId("offline").hidden = status !== "lost";
  byId("gate").hidden = status !== "locked";
  byId("app").hidden = status === "locked";
}

function lock() {
  [state, cells] = [NOTHING, []];
  render();
  showSubscribers(state);
  showLink("locked");
  byId("gate-error").textContent = api.hasToken() ? "That token was refused. Without LCSLAB_TOKEN, each start makes a new one." : "";
  byId("token").focus();
}

let pollTimer, latestPoll = 0;
async function poll() {
  clearTimeout(pollTimer);
  const [thisPoll, wanted] = [++latestPoll, chosen];
  const next = await api.getState(state.version, wanted).catch((error) => error);
  if (thisPoll !== latestPoll) return;
  if (next instanceof api.Unauthorized) return lock();
  showLink(next instanceof Error ? "lost" : "live");
  if (next && !(next instanceof Error)) accept(next);
  pollTimer = setTimeout(poll, chosen === wanted ? POLL_INTERVAL : 50);
}

async function locate(event) {
  event.preventDefault();
  const say = (textContent, className) => Object.assign(byId("answer"), { textContent, className });
  const [kind, digits] = [byId("kind").value, byId("digits").value.replace(/^\s*\+|[\s()-]/g, "")];
  if (!/^\d+$/.test(digits)) return say("Enter digits only.", "failed");
  const newest = state.procedures[0]?.id ?? 0;
  asked = (p) => p.id > newest && p.client && p.ue[kind]?.slice(0, 14) === digits.slice(0, 14);
  byId("ask").disabled = true;
  say("Waiting for the user's consent, and then the position…", "waiting");
  try {
    const { message, located } = await api.locate({ [kind]: digits }, Number(byId("metres").value));
    say(message, located ? "succeeded" : "failed");
  } catch (error) {
    asked = null;
    say(error instanceof TypeError ? "lcslab does not answer." : error.message, "failed");
  }
  byId("ask").disabled = false;
  poll();
}

function start() {
  api.takeTokenFromLink();
  poll();
}

attachGestures(byId("map"), view, { onTap: choose, onFit: showAll });
byId("zoom-in").addEventListener("click", () => view.zoom(2));
byId("zoom-out").addEventListener("click", () => view.zoom(0.5));
byId("fit").addEventListener("click", () => showAll());
byId("export").addEventListener("click", () => exportGeoJSON(state.procedures));
byId("procedures").addEventListener("click", (event) => choose(event.target));
byId("calls").addEventListener("click", () => pin(state.procedures.find((p) => p.state === "calling").id));
byId("kind").addEventListener("change", () => showSubscribers(state));
byId("locate").addEventListener("submit", locate);
byId("gate").addEventListener("submit", (event) => {
  event.preventDefault();
  api.setToken(byId("token").value.trim());
  byId("token").value = "";
  poll();
});
addEventListener("hashchange", start);
setInterval(loadCells, CELLS_INTERVAL);
start();
