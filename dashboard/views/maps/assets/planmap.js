// Keeps one Leaflet map in step with the scenes that it is sent, and keeps its view.
class PlanMap {
  static FINEST_ATLAS_METRES = 100;

  static show(map, parts) {
    (map.planMap ??= new PlanMap(map)).update(parts);
  }

  // On the page, the scene is in the element before the map's frame.
  static watch(map) {
    const frame = window.frameElement.closest(".stElementContainer");
    let shown;
    const look = () => {
      const scene = frame.previousElementSibling?.querySelector("data.scene")?.value;
      if (scene && scene !== shown) PlanMap.show(map, JSON.parse((shown = scene)));
    };
    const observer = new MutationObserver(look);
    observer.observe(frame.parentElement, { childList: true, subtree: true });
    window.addEventListener("pagehide", ({ persisted }) => persisted || observer.disconnect());
    look();
  }

  constructor(map) {
    Object.assign(this, { map, parts: {}, element: map.getContainer(), movedByUser: false });
    this.element.classList.add("plan-map");
    this.pane = map.createPane("plan");
    this.pane.classList.add("plan-pane");
    for (const tag of ["canvas", "div"]) L.DomUtil.create(tag, "", this.pane);
    for (const name of ["map-title", "legend", "scale", "tip"]) this[name] = L.DomUtil.create("div", name, this.element);
    this.routes = L.SVG.create("svg");
    this.routes.classList.add("routes");
    this.element.append(this.routes);
    // OpenStreetMap's tile policy asks for a referrer, which some proxies' headers would hold back.
    const tiles = { maxZoom: 19, referrerPolicy: "strict-origin" };
    this.streets = L.tileLayer("https://tile.openstreetmap.org/{z}/{x}/{y}.png", tiles);
    map.setMaxZoom(17);
    this.addFitButton();
    this.listen();
    this.borrowFont();
  }

  listen() {
    const { map, element } = this;
    map.on("moveend", () => {
      if (this.arranging) return;
      this.movedByUser = true;
      this.draw();
      for (const twin of this.twins()) twin.follow(map);
    });
    map.on("mousemove", (event) => this.point(event.containerPoint));
    map.on("mouseout movestart", () => this.unpoint());
    map.on("click", (event) => this.click(event));
    // A plain wheel scrolls the page. With Ctrl, which a pinch also sends, it zooms.
    const plainWheel = (event) => event.ctrlKey || event.metaKey || event.stopPropagation();
    window.addEventListener("wheel", plainWheel, { capture: true });
    // A key goes to the frame that has the focus, but the slides' keys belong to the page around it.
    const passOn = (event) => window.frameElement?.dispatchEvent(new KeyboardEvent("keydown", event));
    window.addEventListener("keydown", passOn, { capture: true });
    new ResizeObserver(() => this.isResized() && this.arrange(!this.movedByUser)).observe(element);
    // The style sheet and the fonts can arrive after the first drawing.
    const styled = ({ target }) => target.tagName === "LINK" && this.arrange(!this.movedByUser);
    document.addEventListener("load", styled, { capture: true });
    document.fonts.addEventListener("loadingdone", () => this.draw());
    window.addEventListener("message", () => this.applyTheme() && this.draw());
  }

  addFitButton() {
    const button = L.DomUtil.create("a", "", this.map.zoomControl.getContainer());
    Object.assign(button, { href: "#", title: "Show everything", role: "button", textContent: "⌂" });
    L.DomEvent.on(button, "click", L.DomEvent.stop).on(button, "click", () => {
      for (const one of [this, ...this.twins()]) one.arrange(true);
    });
  }

  // The other maps of the same places on the page. They pan and zoom together.
  twins() {
    if (!window.Streamlit || !window.frameElement) return [];
    return [...window.parent.document.querySelectorAll("iframe")]
      .map((frame) => frame.contentDocument?.defaultView.map?.planMap)
      .filter((other) => other && other !== this && other.source === this.source);
  }

  follow(leader) {
    const { lat, lng } = leader.getCenter();
    this.arranging = true;
    this.map.setView([lat, lng], leader.getZoom(), { animate: false });
    this.movedByUser = true;
    this.arrange(false);
  }

  // Inside the page, use the page's font. It comes from the installation too.
  borrowFont() {
    if (!window.Streamlit || !window.frameElement) return;
    for (const sheet of window.parent.document.styleSheets) {
      for (const { style, constructor } of sheet.cssRules) {
        if (constructor.name !== "CSSFontFaceRule" || !style.fontFamily.includes("Source Sans")) continue;
        if (style.fontStyle === "italic") continue;
        const file = new URL(style.src.match(/url\("?([^")]+)/)[1], sheet.href ?? window.parent.location.href);
        document.fonts.add(new FontFace("Source Sans", `url("${file}")`, { weight: "200 900" }));
      }
    }
  }

  // Returns whether the theme changed. Streamlit tells its frames the page's background colour.
  applyTheme() {
    const root = document.documentElement;
    const background = getComputedStyle(root).getPropertyValue("--background-color").trim();
    const dark = this.parts.theme === "page" ? /^#[0-7]/.test(background) : this.parts.theme === "dark";
    return root.classList.contains("dark") !== root.classList.toggle("dark", dark);
  }

  // The places and the base map come with the plan, or once from their address.
  update(parts) {
    this.wanted = parts;
    const source = parts.address ?? parts.background;
    if (source === this.source) return this.apply(parts);
    if (!parts.address) return this.apply(parts, JSON.parse(atob(source)));
    fetch(parts.address)
      .then((response) => response.json())
      .then((background) => this.wanted === parts && this.apply(parts, background))
      .catch((error) => this.wanted === parts && Promise.reject(error));
  }

  apply(parts, background) {
    const isFirst = !this.places;
    this.parts = parts;
    this.plan = JSON.parse(atob(parts.plan));
    if (background) {
      this.source = parts.address ?? parts.background;
      this.places = background.places;
      this.atlas?.layer.remove();
      this.atlas = new PlanAtlas(this.map, background.atlas);
    }
    if (parts.streets && !this.places.plane) this.streets.addTo(this.map);
    else this.streets.remove();
    this.applyTheme();
    const isLost = background && !(this.movedByUser && this.map.getBounds().intersects(this.bounds()));
    this.arrange(isLost || (this.isResized() && !this.movedByUser));
    const leader = isFirst && this.twins().find((twin) => twin.movedByUser);
    if (leader) this.follow(leader.map);
  }

  isResized() {
    return !this.map.getSize().equals([this.element.clientWidth, this.element.clientHeight]);
  }

  bounds() {
    const [west, south, east, north] = this.places.frame;
    return L.latLngBounds([south, west], [north, east]).pad(0.015);
  }

  arrange(fit, again = false) {
    if (!this.plan || !this.element.clientWidth || !this.element.clientHeight) return;
    this.arranging = true;
    this.map.invalidateSize({ animate: false });
    if (fit) {
      const legend = this.legend.offsetHeight;
      const narrow = this.element.clientWidth < 700;
      const bounds = this.bounds();
      const onePoint = bounds.getNorthEast().equals(bounds.getSouthWest());
      this.map.fitBounds(bounds, {
        paddingTopLeft: [narrow ? 14 : 24, narrow ? 40 : 44],
        paddingBottomRight: [narrow ? 14 : 24, Math.max(narrow ? 62 : 44, legend + 16)],
        maxZoom: onePoint ? 6 : 14,
        animate: false,
      });
      this.movedByUser = false;
    }
    this.arranging = false;
    const before = this.legend.offsetHeight;
    this.draw();
    // The legend is written with the drawing, and must not cover places if it takes more lines.
    if (fit && !again && this.legend.offsetHeight > Math.max(before, 40)) this.arrange(true, true);
  }

  draw() {
    const { map, plan, element } = this;
    if (!plan || !map.getSize().x) return;
    this.drawing = new PlanDrawing(map, this.pane, this.places, plan, this.movedByUser ? 200 : 0);
    this.writeTitle();
    // Close up, the borders and coasts of a world atlas are too rough to tell land from sea.
    const bare = Boolean(this.places.plane) || PlanLegend.perPixel(map, this.places) < PlanMap.FINEST_ATLAS_METRES;
    element.classList.toggle("bare", bare);
    element.classList.toggle("aiming", plan.anywhere);
    PlanLegend.write(this.legend, plan.legend, this.credits(bare));
    PlanLegend.writeScale(this.scale, map, this.places);
    this.scale.style.bottom = `${this.legend.offsetHeight + 8}px`;
    const covered = [this["map-title"], this.legend, this.legend.lastChild, this.scale, map.zoomControl.getContainer()];
    this.drawing.label(covered.map((part) => part.getBoundingClientRect()), bare ? [] : this.atlas.nameSpots(map));
    this.unpoint();
    Object.assign(element.dataset, {
      view: plan.view,
      stamp: plan.stamp,
      towns: this.places.count,
      areas: this.drawing.ground.areas,
      trips: this.drawing.counts.trip,
      reassigned: this.drawing.counts.moved,
      unserved: Object.keys(plan.unserved).length,
    });
  }

  writeTitle() {
    const { title, click } = this.plan;
    this["map-title"].textContent = title;
    if (click) L.DomUtil.create("span", "", this["map-title"]).textContent = title ? ` · ${click}` : click;
  }

  credits(bare) {
    const streets = this.map.hasLayer(this.streets) || this.atlas.hasRoads;
    const credits = [this.places.geoNames && "GeoNames", !bare && "Natural Earth", streets && "© OpenStreetMap contributors"];
    return credits.filter(Boolean);
  }

  isClickable(place) {
    return Boolean(this.plan.click) && this.places.candidates.includes(place);
  }

  unpoint() {
    this.tip.replaceChildren();
    this.routes.replaceChildren();
    this.element.classList.toggle("tracing", false);
  }

  point(point) {
    const place = this.drawing?.placeAt(point) ?? null;
    this.unpoint();
    this.element.classList.toggle("pointing", place !== null && this.isClickable(place));
    if (place === null) return;
    for (const [kind, line] of Object.entries(this.plan.routes[place] ?? {})) {
      for (const part of ["casing", kind]) {
        const path = this.routes.appendChild(L.SVG.create("path"));
        path.setAttribute("class", part);
        path.setAttribute("d", PlanLines.path(this.drawing.pixel, [line]));
      }
    }
    this.element.classList.toggle("tracing", this.routes.hasChildNodes());
    for (const line of planTooltip(place, this.places, this.plan)) {
      L.DomUtil.create("div", "", this.tip).textContent = line;
    }
    const size = this.map.getSize();
    const beside = (at, length, room) => Math.max(2, at + 14 + length > room ? at - 14 - length : at + 14);
    this.tip.style.left = `${beside(point.x, this.tip.offsetWidth, size.x)}px`;
    this.tip.style.top = `${beside(point.y, this.tip.offsetHeight, size.y)}px`;
  }

  click({ containerPoint, latlng, originalEvent }) {
    if (this.legend.contains(originalEvent.target)) return;
    this.point(containerPoint);
    const place = this.drawing?.placeAt(containerPoint) ?? null;
    const isSite = this.isClickable(place);
    if (!isSite && !this.plan.anywhere) return;
    const [x, y, scale] = this.places.plane ?? [];
    window.Streamlit?.setComponentValue({
      place: isSite ? place : -1,
      latitude: scale ? y + latlng.lat * scale : latlng.lat,
      longitude: scale ? x + latlng.lng * scale : latlng.wrap().lng,
      // How far off a click may be, in km or a plane's units, and still mean what is drawn there.
      tolerance: (10 * PlanLegend.perPixel(this.map, this.places)) / (scale ? 1 : 1000),
      time: Date.now(), // tells two clicks on one spot apart
    });
  }
}
