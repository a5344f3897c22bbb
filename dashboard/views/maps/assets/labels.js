// Places labels so that none covers another, a symbol or the map's edge. One with no room is left
// out, unless it must be shown.
class PlanLabels {
  static DIRECTIONS = [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [1, 1], [-1, -1], [-1, 1]];
  static MOST_CLUTTER = 5;

  // All boxes are in pixels of the visible map. `clutter` is what a label may cover but would
  // rather not: points, each with a weight.
  constructor(holder, width, height, obstacles, clutter) {
    Object.assign(this, { holder, width, height, clutter, taken: obstacles, wanted: [], leaders: [] });
  }

  beside(point, text, kind, distances, must) {
    const spots = (width, height) =>
      distances.flatMap((distance, step) =>
        PlanLabels.DIRECTIONS.map(([across, down]) => {
          const reach = across && down ? 0.75 * distance : distance;
          const tip = L.point(point.x + across * reach, point.y + down * reach);
          const x = tip.x + ((across - 1) * width) / 2;
          return {
            // Above or below, a label can slide sideways to stay on the map.
            x: across ? x : Math.max(3, Math.min(x, this.width - 3 - width)),
            y: tip.y + ((down - 1) * height) / 2,
            leader: step > 0 ? [point, tip] : null,
            cost: 14 * step + (across && down ? 1 : 0),
          };
        }),
      );
    this.want(text, kind, spots, must);
  }

  over(points, text, kind) {
    this.want(text, kind, (width, height) =>
      points.map(({ x, y }) => ({ x: x - width / 2, y: y - height / 2, cost: 0 })),
    );
  }

  // On the point if there is room, and otherwise close by.
  around(point, text, kind, must) {
    const steps = [0, 14, 28, 44].flatMap((reach) => PlanLabels.DIRECTIONS.map(([x, y]) => [x * reach, y * reach]));
    const spots = (width, height) =>
      steps.map(([x, y]) => ({ x: point.x + x - width / 2, y: point.y + y - height / 2, cost: Math.hypot(x, y) / 4 }));
    this.want(text, kind, spots, must);
  }

  want(text, kind, spots, must) {
    const element = L.DomUtil.create("div", `label ${kind}`, this.holder);
    element.textContent = text;
    this.wanted.push({ element, spots, must });
  }

  // Earlier labels choose first. Measuring all before moving any needs only one layout.
  place() {
    const sizes = this.wanted.map(({ element }) => [element.offsetWidth, element.offsetHeight]);
    this.wanted.forEach(({ element, spots, must }, index) => {
      const [width, height] = sizes[index];
      const all = spots(width, height);
      const inside = all.filter(({ x, y }) => x >= 2 && y >= 2 && x + width <= this.width - 2 && y + height <= this.height - 2);
      let spot = this.cheapest(inside, width, height, this.taken);
      if (must) spot ??= this.cheapest(inside.length ? inside : all, width, height, []);
      const optional = element.classList.contains("town");
      if (!spot || (optional && spot.cost > PlanLabels.MOST_CLUTTER)) return element.remove();
      element.style.transform = `translate(${Math.round(spot.x)}px, ${Math.round(spot.y)}px)`;
      this.taken.push({ x: spot.x - 3, y: spot.y - 1, width: width + 6, height: height + 2 });
      if (spot.leader) this.leaders.push(spot.leader);
    });
  }

  // Clutter only adds to a spot's own cost, so most spots need no look at it.
  cheapest(spots, width, height, taken) {
    let best = null;
    for (const spot of spots) {
      const { x, y } = spot;
      if (best && spot.cost >= best.cost) continue;
      if (taken.some((box) => x < box.x + box.width && box.x < x + width && y < box.y + box.height && box.y < y + height)) continue;
      spot.cost += this.covered(x, y, width, height);
      if (!best || spot.cost < best.cost) best = spot;
    }
    return best;
  }

  covered(x, y, width, height) {
    let total = 0;
    for (const dot of this.clutter) {
      if (dot.x > x - 2 && dot.x < x + width + 2 && dot.y > y && dot.y < y + height) total += dot.weight;
    }
    return total;
  }
}
