// Lines as `packed_line` in lines.py sends them.
const PlanLines = {
  read(steps) {
    const points = [];
    for (let index = 0, x = 0, y = 0; index < steps.length; index += 2) {
      x += steps[index];
      y += steps[index + 1];
      points.push([y / 1e5, x / 1e5]);
    }
    return points;
  },

  // Leaflet's own conversion rounds to whole pixels, which makes fine lines ragged.
  pixels(map) {
    const corner = map.getPixelOrigin().add(map.containerPointToLayerPoint([0, 0]));
    const zoom = map.getZoom();
    return (position) => map.project(position, zoom).subtract(corner);
  },

  // The lines as an SVG path, in pixels of the visible map.
  path(pixel, lines) {
    const text = ({ x, y }) => `${x.toFixed(1)} ${y.toFixed(1)}`;
    return lines.map((steps) => `M${PlanLines.read(steps).map(pixel).map(text).join("L")}`).join("");
  },
};
