// The strip under the map, and the scale bar above it. Every word goes in as text.
const PlanLegend = {
  framed: (symbol) => `<svg viewBox="-14 -14 28 28" aria-hidden="true">${symbol}</svg>`,

  write(element, legend, credits) {
    element.replaceChildren();
    let holder = element;
    for (const [symbol, meaning] of legend) {
      // A heading and its colours stay on one line if they can.
      if (!symbol) holder = L.DomUtil.create("div", "key", element);
      const span = L.DomUtil.create("span", symbol ? "" : "heading", holder);
      if (symbol) span.innerHTML = PlanLegend.framed(symbol);
      span.append(meaning);
    }
    const small = L.DomUtil.create("small", "", element);
    credits.forEach((credit, index) => {
      const link = { textContent: credit, href: "https://www.openstreetmap.org/copyright", target: "_blank", rel: "noopener" };
      small.append(index ? " · " : "", credit.includes("OpenStreetMap") ? Object.assign(document.createElement("a"), link) : credit);
    });
  },

  // Metres, or a plane's own units, in one pixel at the middle of the map.
  perPixel(map, places) {
    const middle = map.getSize().divideBy(2);
    const [from, to] = [middle, middle.add([100, 0])].map((point) => map.containerPointToLatLng(point));
    return (places.plane ? (to.lng - from.lng) * places.plane[2] : map.distance(from, to)) / 100;
  },

  writeScale(element, map, places) {
    element.hidden = places.schematic;
    const perPixel = PlanLegend.perPixel(map, places);
    const room = Math.min(130, map.getSize().x / 4) * perPixel;
    let [size, unit] = room >= 1000 ? [1000, "km"] : [1, "m"];
    if (/^mi(les?)?$/.test(places.unit)) [size, unit] = [1609.344, "mi"];
    if (places.plane) [size, unit] = [1, "grid units"];
    const power = 10 ** Math.floor(Math.log10(room / size));
    const length = power * ([5, 2].find((step) => step * power * size <= room) ?? 1);
    element.textContent = `${length.toLocaleString("en-US", { maximumSignificantDigits: 1 })} ${unit}`;
    element.style.width = `${(length * size) / perPixel}px`;
  },
};
