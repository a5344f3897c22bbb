// The symbols of the map. Each has a shape of its own, so none depends on its colour.
const PlanSymbols = (() => {
  const cross = "M-6.5-6.5 6.5 6.5M6.5-6.5-6.5 6.5";
  const stroke = (path, colour, width) =>
    `<path d="${path}" fill="none" stroke="var(--${colour})" stroke-width="${width}" stroke-linecap="round"/>`;
  const filled = (path, colour) =>
    `<path d="${path}" fill="var(--${colour})" stroke="var(--paper)" stroke-width="1.6" stroke-linejoin="round"/>`;
  const patch = (colour) => `<path d="M-11-9H11V9H-11Z" fill="var(--${colour})" fill-opacity=".6"/>`;
  const square = "M-6-8H6Q8-8 8-6V6Q8 8 6 8H-6Q-8 8-8 6V-6Q-8-8-6-8Z";
  const shield = "M0-7 6-5V0C6 4 3 6.5 0 8-3 6.5-6 4-6 0V-5Z";
  const star = "M0-8 2.4-2.9 8-2.2 3.9 1.6 5 7.1 0 4.4-5 7.1-3.9 1.6-8-2.2-2.4-2.9Z";
  const shapes = {
    open: filled(square, "open"),
    opened: `<g transform="scale(1.2)">${filled(square, "open")}</g>` + stroke("M-5 0H5M0-5V5", "paper", 2.6),
    closed: `<path d="${square}" fill="var(--paper)" stroke="var(--soft-ink)" stroke-width="2"/>` + stroke("M-4 0H4", "soft-ink", 2.6),
    candidate: `<path d="M-4-4H4V4H-4Z" fill="var(--paper)" stroke="var(--open)" stroke-width="1.6"/>`,
    block: `<circle r="8.5" fill="var(--failed)" stroke="var(--paper)" stroke-width="1.6"/>` + stroke("M-4.5 0H4.5", "paper", 3),
    circle: `<circle r="10" fill="var(--failed)" fill-opacity=".15" stroke="var(--failed)" stroke-width="1.8"/>`,
    catchment: patch("catchment-0"),
    movedArea: stroke("M-10 2 2-10M-10 10 10-10M-2 10 10-2", "moved", 1.6),
    unservedArea: stroke("M-10-2 2 10M-10-10 10 10M-2-10 10 2", "unserved", 1.6),
    failed: stroke(cross, "paper", 8) + stroke(cross, "failed", 4.6),
    struck: `<path d="M0-9 9 0 0 9-9 0Z" fill="var(--paper)" stroke="var(--failed)" stroke-width="2.4"/>`,
    unserved: filled("M0-8 8.5 7H-8.5Z", "unserved"),
    town: `<circle r="6" fill="var(--town)" fill-opacity=".6" stroke="var(--paper)"/>`,
    trip: stroke("M-12 0H12", "trip", 1.8),
    moved: stroke("M-12 0H11M4-5 11 0 4 5", "moved", 2.6),
    different: `<circle r="13" fill="none" stroke="var(--marked)" stroke-width="2.2"/>`,
    noted: `<circle r="9" fill="none" stroke="var(--marked)" stroke-width="2.2" stroke-dasharray="4 2.5"/>`,
    required: filled(star, "ink"),
    protected: filled(shield, "marked"),
    forbidden: `<circle r="7" fill="var(--paper)" stroke="var(--ink)" stroke-width="2"/>` + stroke("M-5 5 5-5", "ink", 2),
  };
  const badges = { required: "translate(-8 -8) scale(.85)", protected: "translate(8 -8) scale(.85)" };
  const frame = (content) => `<svg viewBox="-14 -14 28 28" aria-hidden="true">${content}</svg>`;

  return {
    legend: (kind) => frame(shapes[kind]),
    swatch: (colour) => frame(patch(colour)),
    mark: (kinds) =>
      frame(kinds.map((kind) => `<g transform="${badges[kind] ?? ""}">${shapes[kind]}</g>`).join("")),
    meanings: {
      open: "Open site",
      opened: "New site",
      closed: "Site that closes",
      failed: "Failed site",
      circle: "Struck area",
      block: "Closed road",
      struck: "Struck town, no site",
      unserved: "Not served",
      unservedArea: "Area not served",
      catchment: "Area served by one site",
      movedArea: "Area reassigned",
      moved: "Reassigned",
      trip: "Usual trip",
      town: "Town, sized by demand",
      candidate: "Candidate site",
      required: "Must open",
      forbidden: "Cannot open",
      protected: "Protected",
      different: "Not in the other plan",
    },
  };
})();
