// Calls to the server. Paths are relative, so that a proxy may serve it under a prefix.

/** @typedef {[number, number]} Point Longitude and latitude, or x and y. */
/** @typedef {[number, number, number, number]} Box West, south, east and north. */
/**
 * @typedef {object} Network
 * @property {string | null} profile
 * @property {"time" | "distance" | null} metric
 * @property {number} vertices
 * @property {"lon/lat" | "planar" | null} coordinates
 * @property {Box | null} bounding_box
 * @property {Record<string, number>} [tags]
 */
/** @typedef {{ name: string, objects: number, tag: string | null }} SetSummary */
/** @typedef {{ lon?: number, lat?: number, x?: number, y?: number, position?: Point }} Positioned */
/** @typedef {Positioned & { rank: number, object: string, cost: number, name?: string }} Row */
/** @typedef {{ properties: Row, geometry: { coordinates: Point[] } }} Route */
/** @typedef {{ properties: { kind: string }, geometry: { coordinates: Point[][] } }} Roads */

export class Refusal extends Error {
  /** @param {number} status @param {string} cause */
  constructor(status, cause) {
    super(cause);
    this.status = status;
  }
}

/** Keeps it until the tab is closed. @param {string} token */
export function setToken(token) {
  sessionStorage.setItem("token", token);
}

/**
 * @template T
 * @param {string} path
 * @param {Record<string, string>} parameters
 * @returns {Promise<T>}
 */
async function call(path, parameters = {}, method = "GET") {
  const token = sessionStorage.getItem("token");
  const headers = new Headers(token ? { Authorization: `Bearer ${token}` } : {});
  const reply = await fetch(`v1/${path}?${new URLSearchParams(parameters)}`, { method, headers });
  const body = await reply.json();
  if (!reply.ok) throw new Refusal(reply.status, body.error);
  return body;
}

/** @param {string} name */
const setPath = (name) => `sets/${encodeURIComponent(name)}`;

/** @returns {Promise<Network>} */
export const network = () => call("network");

/** @returns {Promise<{ sets: SetSummary[] }>} */
export const sets = () => call("sets");

/** @param {Box} box @returns {Promise<{ complete: boolean, features: Roads[] }>} */
export const roads = (box) => call("roads", { bbox: box.join() });

/** Makes a set that has the tag as its name. @param {string} tag @returns {Promise<unknown>} */
export const makeSet = (tag) => call(setPath(tag), { tag }, "PUT");

/** @param {string} set @param {Box} box @returns {Promise<{ objects: Positioned[] }>} */
export const objects = (set, box) => call(`${setPath(set)}/objects`, { bbox: box.join() });

/**
 * @param {string} set
 * @param {Record<string, string>} question
 * @returns {Promise<{ features: Route[] }>}
 */
export const nearest = (set, question) =>
  call(`${setPath(set)}/nearest`, { ...question, format: "geojson" });
