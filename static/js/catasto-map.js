// The clustered map of the catasto. Markers carry only an id and a name: the rest is asked for when it is needed.
"use strict";

(async () => {
  const ON_AIR = "#0066cc";
  const SILENT = "#7b8794";
  const DETAIL_ZOOM = 16;
  const MAX_LABELS = 30;

  const box = document.getElementById("catasto");
  if (!box) return;
  const map = dm381Map.get("mappa");
  const found = await dm381Map.load(map, box.dataset.sites);
  if (!found?.sites.length) return;

  const markers = found.sites.map(([id, latitude, longitude, name, onAir]) => {
    const look = { radius: 8, color: "#fff", weight: 2, fillOpacity: 1, fillColor: onAir ? ON_AIR : SILENT };
    return Object.assign(L.circleMarker([latitude, longitude], look), { site: { id, name } });
  });
  const bounds = L.latLngBounds(markers.map((marker) => marker.getLatLng()));
  map.fitBounds(bounds, { padding: [30, 30], maxZoom: 16, animate: false });
  const sites = dm381Map.clusters({ disableClusteringAtZoom: 17, spiderfyOnMaxZoom: false }).addLayers(markers).addTo(map);
  dm381Map.legend(map, [[ON_AIR, "Sito con impianti attivi"], [SILENT, "Sito senza impianti attivi"]]);

  sites.on("click", async ({ layer }) => {
    const site = await dm381Map.load(map, box.dataset.site.replace(/0\/$/, `${layer.site.id}/`));
    if (site) map.openPopup(dm381Map.popup(site), layer.getLatLng());
  });

  let labelled = [];
  function labelSites() {
    labelled.forEach((marker) => marker.unbindTooltip());
    const view = map.getBounds();
    const alone = markers.filter((marker) => map.hasLayer(marker) && view.contains(marker.getLatLng()));
    labelled = alone.length <= MAX_LABELS ? alone : [];
    labelled.forEach((marker) => dm381Map.label(marker, marker.site.name));
  }

  function viewQuery() {
    const view = map.getBounds();
    return new URLSearchParams({ west: view.getWest(), south: view.getSouth(), east: view.getEast(), north: view.getNorth() });
  }
  document.querySelector("[data-draw]")?.addEventListener("click", ({ currentTarget }) => (currentTarget.search = viewQuery()));

  const details = L.featureGroup().addTo(map);
  let turn = 0;
  async function showDetails() {
    const mine = ++turn;
    if (map.getZoom() < DETAIL_ZOOM) return details.clearLayers();
    if (details.getLayers()[0]?.getLayers().some((layer) => layer.isPopupOpen())) return;
    const data = await dm381Map.load(map, `${box.dataset.details}?${viewQuery()}`);
    if (!data || mine !== turn) return;
    details.clearLayers().addLayer(dm381Map.geoJson(data));
    markers.filter((marker) => map.hasLayer(marker)).forEach((marker) => marker.bringToFront());
  }

  sites.on("animationend", labelSites);
  map.on("moveend", labelSites).on("moveend", showDetails);
  labelSites();
  showDetails();
  box.dataset.ready = markers.length;
})();
