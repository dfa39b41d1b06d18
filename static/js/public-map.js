// The public map: clustered sites, and one marker for each cell of the grid that holds published measurements.
"use strict";

(async () => {
  const SITE = "#0066cc";
  const VERDICTS = { compliant: "#00734a", "at-limit": "#e08a00", undetermined: "#e08a00", exceeded: "#b32d43" };
  const MAX_LINES = 8;

  const map = dm381Map.get("mappa");
  const data = await dm381Map.load(map, document.getElementById("pubblica").dataset.source);
  if (!data) return;

  function marker({ latitude, longitude }, style, describe) {
    const look = { ...style, color: "#fff", weight: 2, fillOpacity: 1 };
    return L.circleMarker([latitude, longitude], look).bindPopup(() => dm381Map.popup(describe()));
  }

  function line({ day, e_vm: field, place_label: place, verdict_label: verdict }) {
    const value = field === null ? "" : `${dm381Map.number(field, 2)} V/m, `;
    return [day.split("-").reverse().join("/"), `${value}${verdict.toLowerCase()} (${place.toLowerCase()})`];
  }

  const sites = data.sites.map((site) =>
    marker(site, { fillColor: SITE, radius: 7 }, () => ({ title: site.comune, lines: site.impianti })));

  const cells = new Map();
  for (const each of data.measurements) {
    const key = `${each.latitude} ${each.longitude}`;
    cells.set(key, [...(cells.get(key) ?? []), each]);
  }
  // Measurements come latest first. A cell takes the colour of the worst one of its latest day.
  const measured = [...cells.values()].map((all) => {
    const latest = all.filter(({ day }) => day === all[0].day).map(({ verdict }) => verdict);
    const worst = Object.keys(VERDICTS).findLast((verdict) => latest.includes(verdict));
    const lines = [...all.slice(0, MAX_LINES).map(line), "La posizione è approssimata."];
    const style = { fillColor: VERDICTS[worst], radius: 9, pane: worst === "compliant" ? "overlayPane" : "notable" };
    return marker(all[0], style, () => ({ title: `Misure a ${all[0].comune}`, lines }));
  });
  // From afar markers overlap: what is not compliant lies over the clusters of sites, an exceedance on top.
  map.createPane("notable").style.zIndex = 620;
  const severity = ({ options }) => Object.values(VERDICTS).indexOf(options.fillColor);
  measured.sort((one, other) => severity(one) - severity(other));

  dm381Map.fit(map, L.layerGroup([...sites, ...measured]));
  dm381Map.switches(map, {
    "Siti attivi": dm381Map.clusters().addLayers(sites).addTo(map),
    Misure: L.layerGroup(measured).addTo(map),
  });
  dm381Map.legend(map, [
    [SITE, "Sito attivo"],
    [VERDICTS.compliant, "Ultime misure conformi"],
    [VERDICTS.undetermined, "Al limite o da approfondire"],
    [VERDICTS.exceeded, "Superamento"],
  ]);
})();
