// Drawing a building's outline. The list of vertices is what is saved: the map only reads and writes it.
"use strict";

(() => {
  const RDN2008 = "6706";
  const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
  const box = document.querySelector("[data-outline]");
  const [list, epsg, status] = ["[name=footprint]", "[name=epsg]", "[data-status]"].map((each) => box.querySelector(each));
  const map = dm381Map.get(box.querySelector("[data-map]"));
  const icon = L.divIcon({ className: "map-pin", iconSize: [14, 14] });
  const drawing = L.layerGroup().addTo(map);
  map.doubleClickZoom.disable();
  map.getContainer().appendChild(dm381Map.element("div", "+", "map-sight")).setAttribute("aria-hidden", "true");
  map.keyboard.disable(); // Its steps are wider than a house.

  // The vertices; or null if they are not all decimal degrees, which only the server can then read.
  function read() {
    const lines = list.value.split("\n").filter((line) => line.trim());
    const vertices = lines.map((line) => line.replaceAll(",", ".").split(/[;\t]/).map((text) => Number(text.trim() || NaN)));
    const plain = vertices.every((each) => each.length === 2 && each.every((degrees) => Math.abs(degrees) < 90));
    return !lines.length || (plain && epsg.value === RDN2008) ? vertices : null;
  }

  function write(vertices) {
    list.value = vertices.map((each) => each.map((degrees) => degrees.toFixed(7).replace(".", ",")).join("; ")).join("\n");
    epsg.value = RDN2008;
    list.dispatchEvent(new Event("input", { bubbles: true }));
  }

  function draw() {
    const vertices = read();
    drawing.clearLayers();
    status.textContent = vertices ? `Vertici: ${vertices.length}.` : "La sagoma scritta si vedrà dopo il salvataggio.";
    if (!vertices) return;
    L.polygon(vertices, { color: "#b3261e", weight: 2, interactive: false }).addTo(drawing);
    vertices.forEach((at, index) => {
      const marker = L.marker(at, { icon, draggable: true, keyboard: false, title: `Vertice ${index + 1}` }).addTo(drawing);
      marker.on("dragend", () => write(vertices.with(index, [marker.getLatLng().lat, marker.getLatLng().lng])));
    });
  }

  function change(edit) {
    const vertices = read();
    if (vertices) write(edit(vertices));
    else status.textContent = "Per disegnare sulla mappa scegli «Ricomincia».";
  }

  const add = ({ lat, lng }) => change((vertices) => [...vertices, [lat, lng]]);
  map.on("click", ({ latlng }) => add(latlng));
  map.getContainer().addEventListener("keydown", (event) => {
    const step = ARROWS[event.key]?.map((sign) => sign * (event.shiftKey ? 80 : 4));
    if (event.target !== event.currentTarget || !(step || event.key === "Enter")) return;
    event.preventDefault();
    if (step) map.panBy(step, { animate: false });
    else add(map.getCenter());
  });
  box.querySelector("[data-undo]").addEventListener("click", () => change((vertices) => vertices.slice(0, -1)));
  box.querySelector("[data-clear]").addEventListener("click", () => write([]));
  if (!list.value && map.getZoom() === 17) map.setZoom(19, { animate: false });
  list.addEventListener("input", draw);
  epsg.addEventListener("change", draw);
  draw();
})();
