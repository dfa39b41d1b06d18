// Leaflet maps that stay readable with no base layer. What users wrote only ever reaches the page as text nodes.
//
// A feature's properties say how it is drawn: `title`, `url` and `lines` (texts, or [label, value] pairs) make its
// popup; `label` is written beside it; `colour`, `size` (pixels) and `fill` (opacity) style it; `radius_m` turns a
// point into a circle on the ground; with `fit: false` it does not count when the view is framed.
"use strict";

const dm381Map = (() => {
  const ITALY = [[36.6, 6.6], [47.1, 18.6]];
  const BLUE = "#0059b3";
  const CLOSEST_FIT = 18;
  const maps = new WeakMap();

  const number = (value, decimals = 0) =>
    value.toLocaleString("it-IT", { minimumFractionDigits: decimals, maximumFractionDigits: decimals });

  function element(name, text = "", className = "") {
    return Object.assign(document.createElement(name), { textContent: text, className });
  }

  function popup({ title, url, lines = [] }) {
    const box = element("div");
    if (title) {
      const local = url && new URL(url, location.href).origin === location.origin;
      const heading = box.appendChild(element("p")).appendChild(element("strong"));
      heading.append(local ? Object.assign(element("a", title), { href: url }) : title);
    }
    for (const line of lines) box.append(element("p", Array.isArray(line) ? line.join(": ") : line));
    return box;
  }

  function label(layer, text) {
    const options = { permanent: true, direction: "right", offset: [6, 0], className: "map-label" };
    return layer.bindTooltip(element("span", text), options);
  }

  function style({ properties, geometry }) {
    const { colour = BLUE, fill, radius_m: radius } = properties ?? {};
    if (radius) return { color: colour, weight: 1.5, dashArray: "5 5", fillOpacity: fill ?? 0, interactive: false };
    if (geometry.type.endsWith("Point")) return { color: "#fff", weight: 2, fillColor: colour, fillOpacity: fill ?? 1 };
    return { color: colour, weight: geometry.type.endsWith("Polygon") ? 1 : 2.5, fillOpacity: fill ?? 0.35 };
  }

  // A layer for GeoJSON. `options` are those of L.geoJSON.
  function geoJson(data, options = {}) {
    return L.geoJSON(data, {
      style,
      pointToLayer(feature, at) {
        const { radius_m: radius, size = 8 } = feature.properties ?? {};
        return radius ? L.circle(at, { radius, ...style(feature) }) : L.circleMarker(at, { radius: size });
      },
      onEachFeature({ properties }, layer) {
        if (properties?.title || properties?.lines) layer.bindPopup(() => popup(properties));
        if (properties?.label) label(layer, properties.label);
      },
      ...options,
    });
  }

  function clusters(options = {}) {
    return L.markerClusterGroup({
      showCoverageOnHover: false,
      maxClusterRadius: (zoom) => (zoom < 15 ? 60 : 16),
      iconCreateFunction(cluster) {
        const count = cluster.getChildCount();
        const size = 26 + 6 * String(count).length;
        return L.divIcon({ html: element("span", number(count)), className: "map-cluster", iconSize: [size, size] });
      },
      ...options,
    });
  }

  function control(map, position, content) {
    L.DomEvent.disableClickPropagation(content);
    return Object.assign(L.control({ position }), { onAdd: () => content }).addTo(map);
  }

  // `entries` are [colour, text] pairs.
  function legend(map, entries) {
    const box = element("div", "", "map-box");
    for (const [colour, text] of entries) {
      const swatch = element("i");
      swatch.style.background = colour;
      box.appendChild(element("div")).append(swatch, text);
    }
    return control(map, "bottomright", box);
  }

  // A switch for each of `layers`, an object of names and layers.
  function switches(map, layers) {
    const named = Object.entries(layers).map(([name, layer]) => [element("span", name).outerHTML, layer]);
    const box = L.control.layers(null, Object.fromEntries(named), { collapsed: map.getSize().x < 600 }).addTo(map);
    box.getContainer().querySelector("a").title = "Livelli";
    return box;
  }

  function fit(map, layer) {
    const bounds = L.latLngBounds([]);
    layer.eachLayer((each) => {
      if (each.feature?.properties?.fit === false) return;
      if (each instanceof L.Circle) bounds.extend(each.getLatLng().toBounds(2 * each.getRadius()));
      else bounds.extend(each.getBounds ? each.getBounds() : each.getLatLng());
    });
    if (bounds.isValid()) map.fitBounds(bounds, { padding: [24, 24], maxZoom: CLOSEST_FIT, animate: false });
  }

  // The JSON at `url`; or null, once the map has said that it is missing data.
  async function load(map, url) {
    const response = await fetch(url).catch(() => null);
    const data = response?.ok ? await response.json().catch(() => null) : null;
    if (data) return data;
    const box = element("div", "I dati della mappa non sono stati caricati: ricarica la pagina.", "map-box error");
    box.setAttribute("role", "alert");
    control(map, "topright", box);
    return null;
  }

  function addGraticule(map, withLines) {
    const pane = map.createPane("graticule");
    pane.style.zIndex = 250;
    const line = { color: "#c5ced6", weight: 1, interactive: false, renderer: L.svg({ pane: "graticule" }) };
    const lines = L.layerGroup().addTo(map);
    const labels = map.getContainer().appendChild(element("div", "", "map-graticule"));
    labels.setAttribute("aria-hidden", "true");

    function multiples(low, high, count) {
      const power = 10 ** Math.floor(Math.log10((high - low) / count));
      const step = [1, 2, 5, 10].find((factor) => factor * power >= (high - low) / count) * power;
      const values = [];
      for (let index = Math.ceil(low / step); index * step <= high; index++) values.push(index * step);
      return values.map((value) => [value, number(Math.abs(value), Math.max(0, -Math.floor(Math.log10(step) + 1e-9)))]);
    }

    function write(text, place) {
      Object.assign(labels.appendChild(element("span", text)).style, place);
    }

    function draw() {
      lines.clearLayers();
      labels.replaceChildren();
      const { x: width, y: height } = map.getSize();
      if (!width || !height) return;
      const view = map.getBounds();
      const [south, west, north, east] = [view.getSouth(), view.getWest(), view.getNorth(), view.getEast()];
      for (const [latitude, text] of multiples(south, north, height / 70)) {
        const { y } = map.latLngToContainerPoint([latitude, west]);
        if (withLines()) L.polyline([[latitude, west], [latitude, east]], line).addTo(lines);
        if (y > 90 && y < height - 45) write(`${text}° ${latitude < 0 ? "S" : "N"}`, { left: 0, top: `${y - 8}px` });
      }
      for (const [longitude, text] of multiples(west, east, width / 100)) {
        const { x } = map.latLngToContainerPoint([north, longitude]);
        if (withLines()) L.polyline([[south, longitude], [north, longitude]], line).addTo(lines);
        if (x > 50 && x < width - 60) write(`${text}° ${longitude < 0 ? "O" : "E"}`, { left: `${x}px`, top: 0 });
      }
    }

    map.on("moveend resize", draw).on("movestart", () => labels.replaceChildren());
    draw();
    return draw;
  }

  function addBase(map, { baseUrl, wmsLayers, attribution }) {
    let tiles = false;
    const redraw = addGraticule(map, () => !tiles);
    if (!baseUrl) return;
    const options = { maxZoom: 21, attribution: element("span", attribution).innerHTML, referrerPolicy: "origin" };
    const layer = wmsLayers
      ? L.tileLayer.wms(baseUrl, { ...options, layers: wmsLayers, format: "image/png" })
      : L.tileLayer(baseUrl, { ...options, maxNativeZoom: 19 });
    layer.once("tileload", () => {
      tiles = true;
      redraw();
    });
    layer.addTo(map);
  }

  function create(container) {
    const inline = container.querySelector("script");
    const zoomSnap = container.dataset.baseUrl ? 1 : 0.5; // Tiles are sharp only at whole levels.
    const map = L.map(container, { zoomControl: false, scrollWheelZoom: false, minZoom: 4, maxZoom: 21, zoomSnap });
    maps.set(container, map);
    map.attributionControl.setPrefix(false);
    const { centre, url } = container.dataset;
    if (centre) map.setView(centre.split(",").map(Number), 17);
    else map.fitBounds(ITALY);
    L.control.zoom({ zoomInTitle: "Ingrandisci", zoomOutTitle: "Riduci" }).addTo(map);
    L.control.scale({ imperial: false, maxWidth: 140 }).addTo(map);
    addBase(map, container.dataset);
    // The wheel scrolls the page until the map is clicked or focused.
    map.on("focus click", () => map.scrollWheelZoom.enable()).on("blur", () => map.scrollWheelZoom.disable());
    map.on("popupopen", ({ popup: opened }) => {
      opened.getElement().querySelector(".leaflet-popup-close-button")?.setAttribute("aria-label", "Chiudi");
    });

    let shown = null;
    const frame = () => shown && fit(map, shown);
    function show(data) {
      if (!data) return;
      shown = geoJson(data).addTo(map);
      if (data.legend) legend(map, data.legend);
      frame();
    }
    // A map that starts hidden, as in a closed <details>, is framed when it first has a size.
    let hidden = !container.clientWidth;
    new ResizeObserver(() => {
      map.invalidateSize();
      if (hidden && container.clientWidth) {
        hidden = false;
        if (!centre) map.fitBounds(ITALY, { animate: false });
        frame();
        map.fire("revealed");
      }
    }).observe(container);
    if (inline) show(JSON.parse(inline.textContent));
    if (url) load(map, url).then(show);
    return map;
  }

  // The Leaflet map of an element of maps/map.html, or of its id.
  function get(target) {
    const container = typeof target === "string" ? document.getElementById(target) : target;
    return maps.get(container) ?? create(container);
  }

  const start = (root) => root.querySelectorAll("[data-map]").forEach((container) => get(container));
  document.addEventListener("htmx:load", ({ target }) => start(target.parentElement ?? target));
  start(document);

  return { get, geoJson, clusters, popup, label, legend, switches, fit, load, number, element };
})();
