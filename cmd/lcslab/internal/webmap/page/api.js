// The token arrives in the link's fragment, which a browser sends to no server. It is
// taken out of the address at once, and lives as long as the tab.

export class Unauthorized extends Error {}

export const hasToken = () => Boolean(sessionStorage.getItem("token"));
export const setToken = (token) => sessionStorage.setItem("token", token);

export function takeTokenFromLink() {
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  if (!token) return;
  setToken(token);
  history.replaceState(null, "", location.pathname);
}

// call returns the body, or null if nothing has changed.
async function call(path, options) {
  const token = sessionStorage.getItem("token") ?? "";
  if (!/^[!-~]+$/.test(token)) throw new Unauthorized();
  const response = await fetch(path, { ...options, headers: { Authorization: `Bearer ${token}` } });
  if (response.status === 401) throw new Unauthorized();
  if (response.status === 204) return null;
  const body = await response.json();
  if (!response.ok) throw new Error(body.message);
  return body;
}

const get = (path, query) => call(`${path}?${new URLSearchParams(query)}`, { signal: AbortSignal.timeout(5000) });

export const getState = (have, chosen) => get("map/state", { have, chosen });
export const getCells = (bounds) => get("map/cells", bounds);
export const locate = (ue, metres) => call("map/locate", { method: "POST", body: JSON.stringify({ ue, metres }) });
