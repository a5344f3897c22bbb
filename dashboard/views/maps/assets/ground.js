// What lies beneath a drawing's towns: painted areas, the places' own shapes, and the hazard.
class PlanGround {
  static HATCHES = [null, "moved", "unserved"];

  constructor(drawing) {
    Object.assign(this, { drawing, pen: drawing.pen, paint: drawing.plan.paint, patterns: {} });
    this.areas = 0;
  }

  tone(index) {
    return index >= 0 ? this.drawing.colour(`${this.paint.palette}-${index}`) : null;
  }

  draw() {
    const { paint } = this;
    const { shapes } = this.drawing.places;
    for (const { rings, tone, hatch } of paint?.areas ?? []) this.fill(rings, tone, hatch, paint.key ? 0.4 : 1.6);
    const edge = Object.keys(shapes).length > 1000 ? 0.3 : 0.8;
    for (const place in shapes) this.fill(shapes[place], paint?.tones[place] ?? -1, paint?.hatches[place] ?? 0, edge);
    this.drawHazard();
  }

  fill(rings, tone, hatch, edge) {
    const { pen, drawing } = this;
    const path = new Path2D(PlanLines.path(drawing.pixel, rings));
    const kind = PlanGround.HATCHES[hatch];
    if (tone >= 0) {
      Object.assign(pen, { fillStyle: this.tone(tone), globalAlpha: this.paint.opacity });
      pen.fill(path, "evenodd");
    }
    if (kind) {
      Object.assign(pen, { fillStyle: this.pattern(kind), globalAlpha: 0.55 });
      pen.fill(path, "evenodd");
    }
    Object.assign(pen, { strokeStyle: drawing.colour(tone >= 0 ? "paper" : "border"), lineWidth: edge, globalAlpha: 1 });
    pen.stroke(path);
    this.areas++;
  }

  // The two hatches lean opposite ways, so that neither depends on its colour.
  pattern(kind) {
    if (!this.patterns[kind]) {
      const tile = Object.assign(document.createElement("canvas"), { width: 16, height: 16 });
      Object.assign(tile.getContext("2d"), { fillStyle: this.drawing.colour(kind) }).fillRect(0, 0, 16, 3);
      this.patterns[kind] = this.pen.createPattern(tile, "repeat");
      this.patterns[kind].setTransform(new DOMMatrix().rotate(kind === "moved" ? -45 : 45).scale(0.45));
    }
    return this.patterns[kind];
  }

  drawHazard() {
    const { pen, drawing } = this;
    const { circle, roads, areas, sketch } = drawing.plan.hazard;
    const red = drawing.colour("failed");
    for (const rings of [...areas, ...[circle, sketch].filter((line) => line?.length).map((line) => [line])]) {
      const outline = new Path2D(PlanLines.path(drawing.pixel, rings));
      const isMap = areas.includes(rings);
      Object.assign(pen, { fillStyle: red, strokeStyle: red, lineWidth: isMap ? 1 : 1.8, globalAlpha: isMap ? 0.2 : 0.13 });
      pen.fill(outline, "evenodd");
      pen.globalAlpha = 0.9;
      pen.stroke(outline);
    }
    for (const { x, y } of PlanLines.read(sketch).map(drawing.pixel)) pen.fillRect(x - 3.5, y - 3.5, 7, 7);
    if (roads.length) {
      const path = new Path2D(PlanLines.path(drawing.pixel, roads));
      Object.assign(pen, { strokeStyle: drawing.colour("paper"), lineWidth: 7, globalAlpha: 1 });
      pen.stroke(path);
      Object.assign(pen, { strokeStyle: red, lineWidth: 4 });
      pen.stroke(path);
    }
  }
}
