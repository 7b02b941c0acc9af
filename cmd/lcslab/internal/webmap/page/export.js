import { html } from "./dom.js";

// exportGeoJSON saves the estimates on the map as one RFC 7946 FeatureCollection.
export function exportGeoJSON(procedures) {
  const features = procedures.filter((p) => p.feature).map(({ feature, title, started, outcome, client, ue }) => ({
    ...feature,
    properties: { procedure: title, started, outcome, client, imsi: ue.IMSI, msisdn: ue.MSISDN, imei: ue.IMEI, ...feature.properties },
  }));
  const file = new Blob([JSON.stringify({ type: "FeatureCollection", features })], { type: "application/geo+json" });
  const href = URL.createObjectURL(file);
  html("a", { href, download: "lcslab.geojson" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
