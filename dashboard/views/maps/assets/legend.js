// The strip under the map, and the scale bar above it. Every word goes in as text.
const PlanLegend = {
  write(element, drawing, credits) {
    const { plan, places, shown } = drawing;
    const meanings = { ...PlanSymbols.meanings, different: plan.ring, noted: plan.notedAs };
    if (plan.today) meanings.open = "Site that stays";
    if (!places.geoNames) meanings.town = "Place, sized by demand";
    element.replaceChildren();
    const entry = (symbol, text) => {
      const span = L.DomUtil.create("span", "", element);
      span.innerHTML = symbol;
      span.append(text);
    };
    for (const [kind, meaning] of Object.entries(meanings)) {
      if (shown.has(kind)) entry(PlanSymbols.legend(kind), meaning);
    }
    plan.paint?.legend?.forEach((text, index) => entry(index ? PlanSymbols.swatch(`share-${index - 1}`) : "", text));
    L.DomUtil.create("small", "", element).textContent = credits.join(" · ");
  },

  // Metres, or a plane's own units, in one pixel at the middle of the map.
  perPixel(map, places) {
    const middle = map.getSize().divideBy(2);
    const [from, to] = [middle, middle.add([100, 0])].map((point) => map.containerPointToLatLng(point));
    return (places.plane ? (to.lng - from.lng) * places.plane[2] : map.distance(from, to)) / 100;
  },

  writeScale(element, map, places) {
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
