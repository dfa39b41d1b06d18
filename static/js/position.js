// The picker of maps/position.html. The server reads what is typed, so the marker stands where the record will.
"use strict";

(() => {
  const RDN2008 = "6706";
  const started = new WeakSet();

  function start(box) {
    if (started.has(box)) return;
    started.add(box);
    const [north, east, epsg] = ["north", "east", "epsg"].map((name) => box.querySelector(`[name$="filed_${name}"]`));
    const status = box.querySelector("[data-status]");
    const map = dm381Map.get(box.querySelector("[data-map]"));
    const icon = L.divIcon({ className: "map-pin", iconSize: [18, 18] });
    const marker = L.marker([0, 0], { icon, draggable: true, keyboard: false, title: "Posizione scelta" });
    let turn = 0;

    function say(text, wrong = false) {
      status.textContent = text;
      status.className = wrong ? "error" : "note";
    }

    function centre() {
      if (map.hasLayer(marker)) map.setView(marker.getLatLng(), Math.max(map.getZoom(), 16), { animate: false });
    }

    function choose({ lat, lng }, note) {
      turn++;
      [north.value, east.value] = [lat, lng].map((degrees) => degrees.toFixed(6).replace(".", ","));
      epsg.value = RDN2008;
      marker.setLatLng([lat, lng]).addTo(map);
      say(note);
      box.dispatchEvent(new Event("change", { bubbles: true }));
    }

    async function showTyped() {
      const mine = ++turn;
      if (!north.value.trim() || !east.value.trim() || !epsg.value) return marker.remove();
      const query = new URLSearchParams({ filed_north: north.value, filed_east: east.value, filed_epsg: epsg.value });
      const found = await fetch(`${box.dataset.position}?${query}`).then((answer) => answer.json()).catch(() => null);
      if (mine !== turn) return;
      if (found?.latitude === undefined) {
        marker.remove();
        return say(found?.error ?? "Il server non risponde: le coordinate saranno controllate al salvataggio.", true);
      }
      marker.setLatLng([found.latitude, found.longitude]).addTo(map);
      centre();
      say(found.text);
    }

    for (const field of [north, east, epsg]) field.addEventListener("change", showTyped);
    map.on("click", ({ latlng }) => choose(latlng, "Posizione presa dalla mappa.")).on("revealed", centre);
    marker.on("dragend", () => choose(marker.getLatLng(), "Posizione presa dalla mappa."));
    box.querySelector("[data-locate]").addEventListener("click", () => {
      say("Ricerca della posizione…");
      navigator.geolocation.getCurrentPosition(
        ({ coords }) => {
          const note = `Posizione del dispositivo, incerta di ${dm381Map.number(coords.accuracy)} m.`;
          choose({ lat: coords.latitude, lng: coords.longitude }, note);
          centre();
        },
        () => say("Posizione non disponibile: consenti al browser di leggerla, oppure fai clic sulla mappa.", true),
        { enableHighAccuracy: true, timeout: 20000 },
      );
    });
    if (!box.querySelector(".field-error")) showTyped();
  }

  const startAll = (root) => root.querySelectorAll("[data-position]").forEach(start);
  document.addEventListener("htmx:load", ({ target }) => startAll(target.parentElement ?? target));
  startAll(document);
})();
