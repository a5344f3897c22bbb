// What the map says about one place, as lines of plain text.
function planTooltip(place, places, plan) {
  const number = (value) =>
    value.toLocaleString("en-US", value >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 });
  const amount = (value) => `${number(value)} ${places.demandUnit}`;
  const trip = (value) => `${number(value)} ${places.unit}`;
  const { client, site, cost, moved } = plan.flows;
  const demand = plan.demand[place] ?? places.demand[place];
  const isSite = place >= places.count;
  const lines = [places.names[place]];
  for (const [header, cells] of places.columns) if (cells[place]) lines.push(`${header}: ${cells[place].slice(0, 80)}`);
  if (!isSite) lines.push(`Demand: ${amount(places.demand[place])}`);
  if (place in plan.demand) lines.push(demand ? `Counted in this failure: ${amount(demand)}` : "Left out of this failure's figures, as its demand is lost");

  const [open, failed] = [plan.open.includes(place), plan.failed.includes(place)];
  const subject = isSite ? "This site" : "Its site";
  if (plan.opened.includes(place)) lines.push(`${subject} is new`);
  if (plan.closed.includes(place)) lines.push(`${subject} is open today, and closes`);
  if (!open && (isSite || places.marked.includes(place))) lines.push("A candidate site, not open in this plan");
  if (failed && (open || !isSite)) lines.push(open ? `${subject} has failed` : "Hit by the failure, but has no site");
  if (place in plan.loads && !failed) {
    const load = plan.loads[place];
    const capacity = places.capacity[place];
    const use = capacity ? `, ${Math.round((100 * load) / capacity)} % of its capacity` : "";
    lines.push(`${subject} serves ${amount(load)}${use}`);
  }
  for (let flow = client.indexOf(place); client[flow] === place && demand > 0; flow++) {
    const part = plan.flows.amount[flow];
    const share = part < 0.9999 * demand ? ` (${amount(part)})` : "";
    const verb = moved[flow] ? "Reassigned to" : "Served from";
    lines.push(`${verb} ${places.names[site[flow]]}${share}: ${trip(cost[flow])}`);
  }
  if (plan.noRoute.includes(place)) lines.push("No route to any open site, even on a normal day");
  else if (place in plan.unserved) lines.push(`Not served: ${amount(plan.unserved[place])}`);
  if (place in plan.usual && demand > 0) lines.push(`Trip on a normal day: ${trip(plan.usual[place])}`);
  for (const rule of ["required", "forbidden", "protected"]) {
    if (plan[rule].includes(place)) lines.push(`Rule: ${places.meanings[rule].toLowerCase()}`);
  }
  return lines;
}
