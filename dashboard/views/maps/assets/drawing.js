// One drawing of a plan at the map's present view. Towns and trips go on a canvas, which copes with
// 50,000 of them. Sites and labels are elements.
class PlanDrawing {
  // `margin` is how many pixels are drawn beyond each edge, for a drag to bring into view.
  constructor(map, pane, places, plan, margin) {
    Object.assign(this, { map, places, plan, margin, size: map.getSize(), colours: {} });
    this.style = getComputedStyle(document.documentElement);
    this.scale = Number(this.style.getPropertyValue("--scale")) || 1;
    this.pixel = PlanLines.pixels(map);
    this.points = places.latitude.map((latitude, place) => this.pixel([latitude, places.longitude[place]]));
    this.radii = this.townRadii();
    this.kinds = new Map(plan.marks);
    this.clutter = [];
    this.counts = { trip: 0, moved: 0 };

    L.DomUtil.setPosition(pane, map.containerPointToLayerPoint([0, 0]));
    this.pen = this.wiped(pane.firstChild);
    this.holder = pane.lastChild;
    this.holder.replaceChildren();
    this.holder.classList.toggle("crowded", this.kinds.size > 40);
    this.markRadius = this.kinds.size > 40 ? 6 : 10 * this.scale;
    this.ground = new PlanGround(this);
    this.ground.draw();
    this.drawTrips("trip");
    this.drawTowns();
    this.drawCandidates();
    this.drawTrips("moved");
    this.drawArrows();
    this.drawUnserved();
    this.drawMarks();
  }

  colour(name) {
    return (this.colours[name] ??= this.style.getPropertyValue(`--${name}`));
  }

  // Setting its size wipes a canvas. At the same size it keeps its memory, which is slow to get.
  wiped(canvas) {
    const [margin, ratio] = [this.margin, window.devicePixelRatio || 1];
    const [width, height] = [this.size.x + 2 * margin, this.size.y + 2 * margin];
    Object.assign(canvas, { width: width * ratio, height: height * ratio });
    canvas.style.cssText = `left:${-margin}px;top:${-margin}px;width:${width}px;height:${height}px`;
    const pen = canvas.getContext("2d");
    pen.scale(ratio, ratio);
    pen.translate(margin, margin);
    pen.lineCap = pen.lineJoin = "round";
    return pen;
  }

  // Area follows demand. However many towns there are, together they cover little of the map.
  townRadii() {
    const { demand } = this.places;
    const total = demand.reduce((sum, value) => sum + value, 0) || 1;
    const largest = demand.reduce((most, value) => Math.max(most, value), 0) || 1;
    const spread = L.bounds(this.points).getSize();
    const taken = Math.max(2 * spread.x * spread.y, 0.15 * this.size.x * this.size.y);
    const room = Math.min(this.size.x * this.size.y, this.size.x ** 2 / 2, taken);
    const cover = Object.keys(this.places.shapes).length ? 0.003 : 0.008;
    const factor = Math.min(Math.sqrt((cover * room) / total), (Math.sqrt(room) / 34) / Math.sqrt(largest));
    const least = this.isPaintedByDot() ? 6 : demand.length > 5000 ? 0.7 : demand.length > 300 ? 1.2 : 2.2;
    return demand.map((value) => Math.max(least, factor * Math.sqrt(value)));
  }

  // With neither areas nor shapes to paint, the towns' own dots take the colours.
  isPaintedByDot() {
    return Boolean(this.plan.paint?.tones) && !Object.keys(this.places.shapes).length;
  }

  drawTrips(kind) {
    const { pen, points } = this;
    const { client, site, amount, moved } = this.plan.flows;
    const flows = client
      .map((_, flow) => flow)
      .filter((flow) => amount[flow] > 0 && client[flow] !== site[flow] && !!moved[flow] === (kind === "moved"));
    this.counts[kind] = flows.length;
    if (!this.plan.lines.includes(kind)) return;
    const sparse = client.length <= 150;
    pen.strokeStyle = this.colour(kind);
    pen.globalAlpha = sparse ? 0.9 : 0.55;
    pen.lineWidth = this.scale * (kind === "moved" && flows.length <= 20 ? 1.6 : 1) * (sparse ? 1.2 : 0.6);
    for (const flow of flows) {
      const [from, to] = [points[client[flow]], points[site[flow]]];
      pen.beginPath();
      pen.moveTo(from.x, from.y);
      pen.lineTo(to.x, to.y);
      if (kind === "moved" && sparse) this.arrowhead(from, to);
      pen.stroke();
      if (sparse) this.noteLine(from, to, kind === "moved" ? 1.2 : 0.3);
    }
  }

  // One arrow stands for all the places that change from one site to another.
  drawArrows() {
    const { pen } = this;
    for (const [longitude, latitude, site] of this.plan.paint?.arrows ?? []) {
      const [from, to] = [this.pixel([latitude, longitude]), this.points[site]];
      pen.beginPath();
      pen.moveTo(from.x, from.y);
      pen.lineTo(to.x, to.y);
      this.arrowhead(from, to);
      for (const [colour, width] of [["paper", 5], ["moved", 2.4]]) {
        Object.assign(pen, { strokeStyle: this.colour(colour), lineWidth: width * this.scale, globalAlpha: 1 }).stroke();
      }
      this.noteLine(from, to, 1.2);
    }
  }

  noteLine(from, to, weight) {
    const steps = Math.min(200, Math.ceil(from.distanceTo(to) / 6));
    for (let step = 1; step < steps; step++) {
      this.clutter.push({ ...from.add(to.subtract(from).multiplyBy(step / steps)), weight });
    }
  }

  arrowhead(from, to) {
    if (from.distanceTo(to) < 28) return;
    const tip = from.add(to.subtract(from).multiplyBy(0.55));
    const angle = Math.atan2(to.y - from.y, to.x - from.x);
    for (const turn of [-0.5, 0.5]) {
      this.pen.moveTo(tip.x, tip.y);
      this.pen.lineTo(tip.x - 8 * Math.cos(angle + turn), tip.y - 8 * Math.sin(angle + turn));
    }
  }

  drawTowns() {
    const { pen, size } = this;
    const { client, amount, moved } = this.plan.flows;
    const { paint } = this.plan;
    const reassigned = new Set(paint ? [] : client.filter((_, flow) => moved[flow] && amount[flow] > 0));
    const [usual, blue] = [this.colour("town"), this.colour("moved")];
    const tones = this.isPaintedByDot() ? paint.tones : null;
    const { count } = this.places;
    const reach = this.margin + 50; // a dot can reach in from outside
    const canvas = L.bounds([-reach, -reach], size.add([reach, reach]));
    const visible = [...Array(count).keys()].filter((place) => canvas.contains(this.points[place]));
    Object.assign(pen, { lineWidth: 1, strokeStyle: this.colour(tones ? "soft-ink" : "paper"), fillStyle: usual });
    pen.globalAlpha = tones ? 0.95 : paint?.key ? 0.18 : visible.length > 5000 ? 0.3 : paint ? 0.5 : 0.62;
    for (const place of visible) {
      const { x, y } = this.points[place];
      const radius = visible.length > 5000 ? this.radii[place] : Math.max(1.2, this.radii[place]);
      if (tones || reassigned.size) pen.fillStyle = (tones && this.ground.tone(tones[place])) || (reassigned.has(place) ? blue : usual);
      if (radius < 1.2) {
        pen.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
        continue;
      }
      pen.beginPath();
      pen.arc(x, y, radius, 0, 2 * Math.PI);
      pen.fill();
      if (radius > 2) pen.stroke();
      if (count <= 150) this.clutter.push({ x, y, weight: 6 });
    }
  }

  // Candidates that this plan leaves shut.
  drawCandidates() {
    const { pen, points } = this;
    const half = this.places.marked.length > 100 ? 2 : 3.5;
    Object.assign(pen, { globalAlpha: 0.9, lineWidth: half / 2.5, strokeStyle: this.colour("open"), fillStyle: this.colour("paper") });
    for (const site of this.places.marked) {
      if (this.kinds.has(site)) continue;
      const box = [points[site].x - half, points[site].y - half, 2 * half, 2 * half];
      pen.fillRect(...box);
      pen.strokeRect(...box);
    }
  }

  unservedPlaces() {
    const { unserved } = this.plan;
    return Object.keys(unserved).map(Number).sort((a, b) => unserved[b] - unserved[a]);
  }

  drawUnserved() {
    const { pen } = this;
    // Where there are very many, their hatched area says it, and the largest get a symbol.
    const places = this.unservedPlaces().slice(0, this.plan.paint ? 150 : undefined);
    Object.assign(pen, { globalAlpha: 1, lineWidth: 1, fillStyle: this.colour("unserved"), strokeStyle: this.colour("paper") });
    for (const place of places) {
      const { x, y } = this.points[place];
      const underMark = this.kinds.has(place) ? 1.8 * this.markRadius : 0;
      const reach = Math.max(places.length > 150 ? 3 : 7, 1.15 * this.radii[place], underMark);
      pen.beginPath();
      pen.moveTo(x, y - reach);
      pen.lineTo(x + reach, y + 0.8 * reach);
      pen.lineTo(x - reach, y + 0.8 * reach);
      pen.closePath();
      pen.fill();
      pen.stroke();
    }
  }

  symbol(kinds) {
    return PlanLegend.framed(kinds.map((kind) => this.places.symbols[kind]).join(""));
  }

  drawMarks() {
    for (const [place, kinds] of [...this.kinds].reverse()) {
      const mark = L.DomUtil.create("div", `mark ${kinds.join(" ")}${kinds[0] === "opened" ? " open" : ""}`, this.holder);
      mark.innerHTML = this.symbol(kinds);
      mark.setAttribute("role", "img");
      mark.setAttribute("aria-label", `${this.places.names[place]}: ${this.places.meanings[kinds[0]]}`);
      mark.dataset.name = this.places.names[place];
      mark.style.cssText = `left:${this.points[place].x}px;top:${this.points[place].y}px`;
    }
    for (const { x, y } of PlanLines.read(this.plan.hazard.blocks).map(this.pixel)) {
      const mark = L.DomUtil.create("div", "mark block", this.holder);
      mark.innerHTML = this.symbol(["block"]);
      mark.style.cssText = `left:${x}px;top:${y}px`;
      this.clutter.push({ x, y, weight: 20 });
    }
  }

  // The plan's labels choose their spots in their order, then the largest other towns, then countries.
  label(obstacles, countries) {
    const { points, places, plan, size } = this;
    const view = L.bounds([0, 0], size);
    const inView = (place) => view.contains(points[place]);
    const marked = [...this.kinds.keys()].filter(inView);
    const box = ({ x, y }, reach) => ({ x: x - reach, y: y - reach, width: 2 * reach, height: 2 * reach });
    const symbols = marked.map((place) => box(points[place], this.markRadius));
    const labels = new PlanLabels(this.holder, size.x, size.y, [...obstacles, ...symbols], this.clutter);
    for (const [at, text, style, must] of plan.labels) {
      if (Array.isArray(at)) {
        const point = this.pixel([at[1], at[0]]);
        if (view.contains(point)) labels.around(point, text, style, must);
      } else if (inView(at)) {
        const near = Math.max(this.markRadius + (this.kinds.get(at)?.includes("different") ? 6 : 3), this.radii[at] + 1);
        // On a narrow map, one long line finds no room near its site.
        const words = size.x < 600 ? text.replace(/ · (?=\d+ % full$)/, "\n") : text;
        labels.beside(points[at], words, style, [near, near + 12, near + 26, near + 42], must);
      }
    }
    const named = new Set(plan.labels.map(([at]) => at));
    const others = places.worthNaming.filter((place) => !named.has(place) && inView(place));
    // Where only some places can be clicked, those need their names more than the rest do.
    const clickable = new Set(plan.click ? places.marked : []);
    others.sort((a, b) => clickable.has(b) - clickable.has(a));
    const room = plan.paint?.labels ? 0 : (size.x * size.y) / 22000;
    for (const place of others.slice(0, Math.max(0, (plan.click ? 2 : 1) * room - marked.length))) {
      labels.beside(points[place], places.names[place].slice(0, 40), "town", [this.radii[place] + 3]);
    }
    for (const country of countries) labels.over(country.points, country.name, "country");
    labels.place();
    Object.assign(this.pen, { globalAlpha: 0.8, lineWidth: 0.8, strokeStyle: this.colour("ink") });
    for (const [from, to] of labels.leaders) this.pen.stroke(new Path2D(`M${from.x} ${from.y}L${to.x} ${to.y}`));
  }

  // The place under the pointer. A symbol wins over a town.
  placeAt(point) {
    let [best, least] = [null, Infinity];
    this.points.forEach((centre, place) => {
      const distance = Math.hypot(centre.x - point.x, centre.y - point.y);
      if (distance > 60) return;
      const marked = this.kinds.has(place);
      if (distance > Math.max(this.radii[place], marked ? this.markRadius + 3 : 9)) return;
      const isSymbol = marked ? distance <= this.markRadius : place >= this.places.count && distance <= 6;
      const rank = isSymbol ? distance - (marked ? 200 : 100) : distance;
      if (rank < least) [best, least] = [place, rank];
    });
    return best;
  }
}
