// The list of procedures, and the facts and ladder of the chosen one.

import { byId, html } from "./dom.js";

const LANES = ["UE", "eNB", "MME", "E-SMLC", "GMLC"];
const CORE_LANES = ["UE", "gNB", "AMF", "LMF", "GMLC"];
const CIRCUIT_LANES = ["UE", "BSC", "MSC", "", "GMLC"];
const SRVCC_LANES = ["UE", "eNB, BSC", "MME, MSC", "E-SMLC", "GMLC"];
const MME = 2;
const FAR_LANE = { NAS: 0, DTAP: 0, S1AP: 1, A: 1, host: MME, SLs: 3, Nlmf: 3, N1N2: 3, SLg: 4, Namf: 4, MAP: 4, HTTP: 4 };
// The server drops the middle of a long ladder, after this many rungs.
const KEPT_AT_START = 50;

const clock = (time) => new Date(time).toLocaleTimeString([], { hourCycle: "h23" });
const nameOf = ({ IMSI, MSISDN, IMEI }) => (IMSI ? `IMSI ${IMSI}` : MSISDN ? `+${MSISDN}` : IMEI ? `IMEI ${IMEI}` : "");

function entry(p, chosen) {
  return html("li", {}, html("button", { class: p.state, "data-id": p.id, "aria-current": p.id === chosen },
    html("strong", {}, p.title), html("time", {}, clock(p.started)),
    html("span", {}, nameOf(p.ue)), html("bdi", {}, p.client ?? ""), html("span", { class: "outcome" }, p.outcome)));
}

export function showList(state, chosen) {
  const calls = state.procedures.filter((p) => p.state === "calling");
  const list = byId("procedures");
  const focused = list.contains(document.activeElement) && document.activeElement.dataset.id;
  list.replaceChildren(...[...calls, ...state.procedures.filter((p) => p.state !== "calling")].map((p) => entry(p, chosen)));
  if (focused) list.querySelector(`[data-id="${focused}"]`)?.focus({ preventScroll: true });
  byId("quiet").hidden = state.procedures.length > 0;
  byId("quiet").textContent = `Nothing has happened yet. ${state.hint}`;
  byId("calls").hidden = !calls.length;
  byId("calls").textContent = `${calls.length} emergency ${calls.length === 1 ? "call" : "calls"}`;
  document.title = calls.length ? `(${calls.length}) lcslab map` : "lcslab map";
}

function facts(p) {
  const estimate = p.feature?.properties ?? {};
  return Object.entries({
    Outcome: p.outcome,
    Position: p.position ?? "None",
    Shape: estimate.shape,
    Confidence: estimate.confidence_percent && `${estimate.confidence_percent}%`,
    Address: estimate.civic_address,
    Cell: p.cell,
    Client: p.client,
    IMSI: p.ue.IMSI,
    Phone: p.ue.MSISDN && `+${p.ue.MSISDN}`,
    IMEI: p.ue.IMEI,
  }).filter(([, value]) => value).flatMap(([name, value]) => [html("dt", {}, name), html("dd", {}, value)]);
}

function row(rung, start) {
  const far = FAR_LANE[rung.interface];
  const arrow = html("i", { class: far === MME ? "event" : rung.fromMME === far > MME ? "right" : "left" });
  // Each lane is two columns wide, with its line between them.
  arrow.style.gridColumn = `${2 * Math.min(far, MME) + 2} / span ${Math.max(1, 2 * Math.abs(far - MME))}`;
  const milliseconds = new Date(rung.at) - start;
  const elapsed = milliseconds < 1000 ? `${milliseconds} ms` : `${(milliseconds / 1000).toFixed(1)} s`;
  return html("li", {}, html("time", {}, elapsed), html("div", { class: "lanes" }, arrow),
    html("span", {}, html("b", {}, rung.interface), " ", rung.label));
}

function ladder({ ladder: rungs = [], dropped }) {
  const uses = (name) => rungs.some((rung) => rung.interface === name);
  let names = [...(uses("Namf") ? CORE_LANES : LANES)];
  if (uses("MAP")) names = [...(uses("SLg") ? SRVCC_LANES : CIRCUIT_LANES)];
  if (uses("HTTP")) names[4] = "Client";
  const rows = rungs.map((rung) => row(rung, new Date(rungs[0].at)));
  if (dropped) rows.splice(KEPT_AT_START, 0, html("li", { class: "gap" }, `${dropped} messages are left out`));
  return [html("div", { class: "names" }, ...names.map((name) => html("span", {}, name))), html("ol", {}, ...rows)];
}

export function showDetail(state, p) {
  byId("detail-title").textContent = p?.title ?? "Messages";
  byId("facts").replaceChildren(...(p ? facts(p) : []));
  if (!p) byId("ladder").replaceChildren(html("p", { class: "empty" }, "Choose a request or a call to see its messages in order."));
  else byId("ladder").replaceChildren(...(state.chosen === p.id ? ladder(state) : []));
}

export function showSubscribers(state) {
  const known = (state.subscribers ?? []).map((ue) => ue[byId("kind").value]).filter(Boolean);
  byId("known").replaceChildren(...known.map((value) => html("option", { value })));
  byId("digits").placeholder = known[0] ?? "Digits";
}
