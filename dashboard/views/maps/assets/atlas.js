// The offline base map: countries, regions, rivers and roads, coloured by the style sheet.
class PlanAtlas {
  constructor(map, data) {
    this.layer = L.layerGroup().addTo(map);
    const countries = data.countries.features;
    const home = countries.filter((country) => country.properties?.home);
    const draw = (features, className) =>
      L.geoJSON(features, { className, interactive: false, smoothFactor: 0.6 }).addTo(this.layer);
    draw(countries, "atlas-land");
    draw(home, "atlas-home");
    for (const kind of ["roads", "rivers", "regions"]) draw(PlanAtlas.joined(data[kind]), `atlas-${kind}`);
    draw(home, "atlas-outline");
    draw(data.lakes.features, "atlas-lakes");
    const extract = data.extract?.features ?? [];
    for (const road of [...extract].sort((a, b) => b.properties.rank - a.properties.rank)) {
      draw(road, `atlas-extract rank-${road.properties.rank}`);
    }
    this.hasRoads = data.roads.features.length + extract.length > 0;
    this.countries = countries
      .filter((country) => country.properties?.name && !country.properties.home)
      .map((country) => ({ name: country.properties.name, rings: PlanAtlas.lines(country.geometry) }));
  }

  static lines({ type, coordinates }) {
    if (type === "LineString") return [coordinates];
    return type === "MultiPolygon" ? coordinates.flat() : coordinates;
  }

  // One path draws much faster than a thousand.
  static joined(collection) {
    const coordinates = collection.features.flatMap((feature) => PlanAtlas.lines(feature.geometry));
    return coordinates.length ? [{ type: "MultiLineString", coordinates }] : [];
  }

  // For each country in view, spots for its name, the most central first.
  nameSpots(map) {
    const view = map.getBounds().toBBoxString() + map.getSize();
    if (view !== this.view) [this.view, this.spots] = [view, this.findSpots(map)];
    return this.spots;
  }

  findSpots(map) {
    const size = map.getSize();
    const [columns, rows] = [24, 14];
    const spots = this.countries.map(() => []);
    for (let row = 1; row < rows; row++) {
      const y = (size.y * row) / rows;
      const latitude = map.containerPointToLatLng([0, y]).lat;
      this.countries.forEach((country, index) => {
        const crossings = PlanAtlas.crossings(country.rings, latitude);
        const inside = (x) => {
          const longitude = map.containerPointToLatLng([x, y]).lng;
          return crossings.filter((crossing) => crossing < longitude).length % 2 === 1;
        };
        const reach = 5.5 * country.name.length;
        for (let column = 1; crossings.length && column < columns; column++) {
          const x = (size.x * column) / columns;
          if ([0, -reach, reach].every((offset) => inside(x + offset))) spots[index].push(L.point(x, y));
        }
      });
    }
    return spots.flatMap((points, index) => {
      if (points.length < 4) return [];
      const centre = points.reduce((sum, point) => sum.add(point)).divideBy(points.length);
      points.sort((a, b) => a.distanceTo(centre) - b.distanceTo(centre));
      return [{ name: this.countries[index].name, points: points.slice(0, 8) }];
    });
  }

  static crossings(rings, latitude) {
    const found = [];
    for (const ring of rings) {
      for (let index = 1; index < ring.length; index++) {
        const [a, b] = [ring[index - 1], ring[index]];
        if (a[1] > latitude !== b[1] > latitude) {
          found.push(a[0] + ((latitude - a[1]) / (b[1] - a[1])) * (b[0] - a[0]));
        }
      }
    }
    return found;
  }
}
