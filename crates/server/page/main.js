// The page: what is chosen in the panel, and the polling that keeps the map up to date.
// Names reach the document only as text nodes.

import * as api from "./api.js";
import { colourOf, RoadMap } from "./map.js";

/** @import { Network, Point, Positioned, Route, SetSummary } from "./api.js" */

const POLL_MILLISECONDS = 1000;
/** What the value of an option starts with. */
const SET = "set:";
const TAG = "tag:";

/** @template {HTMLElement} T @param {string} id @param {new () => T} kind @returns {T} */
function element(id, kind) {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new TypeError(`the page has no ${id}`);
  return found;
}

const chooser = element("objects", HTMLSelectElement);
const count = element("k", HTMLInputElement);
const direction = element("direction", HTMLSelectElement);
const signIn = element("sign-in", HTMLFormElement);

/** @param {string} text */
function say(text, isFailure = false) {
  const message = element("message", HTMLElement);
  message.textContent = text;
  message.classList.toggle("failure", isFailure);
}

/** @param {unknown} error */
function report(error) {
  signIn.hidden = !(error instanceof api.Refusal && error.status === 401);
  say(error instanceof Error ? error.message : String(error), true);
}

/** @param {number} cost @param {Network["metric"]} metric */
function readable(cost, metric) {
  const whole = Math.round(cost);
  if (metric === "distance") return whole < 10000 ? `${whole} m` : `${(cost / 1e3).toFixed(1)} km`;
  if (metric !== "time") return String(cost);
  if (whole < 60) return `${whole} s`;
  return `${Math.floor(whole / 60)} min ${String(whole % 60).padStart(2, "0")} s`;
}

/** @param {string} className @param {string} text */
function span(className, text) {
  return Object.assign(document.createElement("span"), { className, textContent: text });
}

/** @param {string} label @param {HTMLOptionElement[]} options */
function group(label, options) {
  const made = Object.assign(document.createElement("optgroup"), { label });
  made.append(...options);
  return options.length > 0 ? [made] : [];
}

class Page {
  #network;
  #map;
  /** @type {Point | null} */
  #query = null;
  /** The names of the sets in the chooser. @type {string | null} */
  #listed = null;
  /** Count requests, so that a late reply to an older one is dropped. */
  #updates = 0;
  #roadRequests = 0;
  #hasAllRoads = false;

  /** @param {Network} network @param {api.Box} box */
  constructor(network, box) {
    this.#network = network;
    const isLonLat = network.coordinates === "lon/lat";
    this.#map = new RoadMap(element("map", HTMLCanvasElement), box, isLonLat);
    this.#map.onViewChange = () => {
      if (!this.#hasAllRoads) this.#loadRoads(this.#map.view).catch(report);
    };
    this.#map.onClick = (point) => {
      this.#query = point;
      this.#update();
    };
    element("zoom-in", HTMLElement).onclick = () => this.#map.zoom(2);
    element("zoom-out", HTMLElement).onclick = () => this.#map.zoom(0.5);
    element("choices", HTMLElement).onchange = () => this.#update();
  }

  /** @param {api.Box} box */
  async run(box) {
    this.#hasAllRoads = true;
    this.#hasAllRoads = await this.#loadRoads(box);
    for (;;) {
      if (!document.hidden) await this.#update();
      await new Promise((resume) => setTimeout(resume, POLL_MILLISECONDS));
    }
  }

  /** Says whether all in the box came. @param {api.Box} box */
  async #loadRoads(box) {
    const turn = ++this.#roadRequests;
    const { features, complete } = await api.roads(box);
    if (turn === this.#roadRequests) this.#map.showRoads(features);
    return complete;
  }

  /** @param {SetSummary[]} sets */
  #offer(sets) {
    const names = sets.map((set) => set.name);
    // Filling it again would close it under the user's hand.
    if (JSON.stringify(names) === this.#listed) return;
    this.#listed = JSON.stringify(names);
    const chosen = chooser.value.replace(new RegExp(`^${TAG}`), SET);
    const tags = Object.keys(this.#network.tags ?? {}).filter((tag) => !names.includes(tag));
    const ofSets = names.map((name) => new Option(name, SET + name));
    const ofTags = tags.map((tag) => new Option(tag, TAG + tag));
    const prompt = names.length > 0 ? [] : [new Option("Choose…", "")];
    chooser.replaceChildren(...prompt, ...group("Sets", ofSets), ...group("Tags", ofTags));
    if (ofSets.some((option) => option.value === chosen)) chooser.value = chosen;
  }

  /** @param {Positioned} object @returns {Point | null} */
  #positionOf({ lon, lat, x, y, position }) {
    if (Array.isArray(position)) return position;
    const [first, second] = this.#network.coordinates === "lon/lat" ? [lon, lat] : [x, y];
    return typeof first === "number" && typeof second === "number" ? [first, second] : null;
  }

  async #update() {
    const turn = ++this.#updates;
    /** @type {Point[]} */
    let objects = [];
    try {
      if (chooser.value.startsWith(TAG)) await api.makeSet(chooser.value.slice(TAG.length));
      const { sets } = await api.sets();
      if (turn !== this.#updates) return;
      this.#offer(sets);
      const set = sets.find(({ name }) => chooser.value === SET + name);
      const listing = set ? (await api.objects(set.name, this.#map.view)).objects : [];
      objects = listing.map((object) => this.#positionOf(object)).filter((at) => at !== null);
      const routes = set && this.#query ? await this.#ask(set.name, this.#query) : [];
      if (turn !== this.#updates) return;
      this.#show(objects, routes);
      say(set ? this.#summary(set, routes) : "Choose a tag, or send the server some objects.");
    } catch (error) {
      if (turn !== this.#updates) return;
      this.#show(objects, []);
      report(error);
    }
  }

  /** @param {string} set @param {Point} point */
  async #ask(set, point) {
    const [x, y] = this.#network.coordinates === "lon/lat" ? ["lon", "lat"] : ["x", "y"];
    const at = { [x]: point[0].toFixed(6), [y]: point[1].toFixed(6) };
    return (await api.nearest(set, { ...at, k: count.value, direction: direction.value })).features;
  }

  /** @param {SetSummary} set @param {Route[]} routes */
  #summary({ objects }, routes) {
    const size = `${objects.toLocaleString("en")} ${objects === 1 ? "object" : "objects"}`;
    if (!this.#query) return `${size}. Click on the map for the nearest.`;
    return routes.length > 0 ? `The nearest of ${size}:` : `${size}, and no route to any.`;
  }

  /** @param {Point[]} objects @param {Route[]} routes */
  #show(objects, routes) {
    const found = routes.map(({ properties: row, geometry: { coordinates: line } }) => {
      const onRoad = line[direction.value === "inbound" ? 0 : line.length - 1];
      return { rank: row.rank, line, end: this.#positionOf(row) ?? onRoad };
    });
    this.#map.showAnswer(objects, this.#query, found);
    const items = routes.map(({ properties: row }) => {
      const item = document.createElement("li");
      const rank = span("rank", String(row.rank));
      rank.style.background = colourOf(row.rank);
      const cost = span("cost", readable(row.cost, this.#network.metric));
      item.append(rank, span("name", row.name || row.object), cost);
      return item;
    });
    element("rows", HTMLElement).replaceChildren(...items);
  }
}

async function start() {
  const network = await api.network();
  const traveller = network.profile ? `, by ${network.profile}` : "";
  const about = `${network.vertices.toLocaleString("en")} vertices${traveller}`;
  element("about", HTMLElement).textContent = about;
  element("credit", HTMLElement).hidden = !network.profile;
  if (!network.bounding_box) throw new Error("The network has no coordinates to draw.");
  await new Page(network, network.bounding_box).run(network.bounding_box);
}

signIn.onsubmit = (event) => {
  event.preventDefault();
  api.setToken(element("token", HTMLInputElement).value.trim());
  location.reload();
};
start().catch(report);
