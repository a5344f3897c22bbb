// What the map says about one place, as lines of plain text.
function planTooltip(place, places, plan) {
  const number = (value) =>
    value.toLocaleString("en-US", value >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 });
  const amount = (value) => `${number(value)} ${places.demandUnit}`;
  const { client, site, cost, moved } = plan.flows;
  const demand = plan.demand[place] ?? places.demand[place];
  const usually = place in plan.demand ? ` (normally ${number(places.demand[place])})` : "";
  const lines = [places.names[place], `Demand: ${amount(demand)}${usually}`];

  const [open, failed] = [plan.open.includes(place), plan.failed.includes(place)];
  if (failed) lines.push(open ? "Its site has failed" : "Struck, but has no site");
  if (place in plan.loads && !failed) {
    const load = plan.loads[place];
    const capacity = places.capacity[place];
    const use = capacity ? `, ${Math.round((100 * load) / capacity)} % of its capacity` : "";
    lines.push(`Its site serves ${amount(load)}${use}`);
  }
  for (let flow = client.indexOf(place); client[flow] === place && demand > 0; flow++) {
    const part = plan.flows.amount[flow];
    const share = part < 0.9999 * demand ? ` (${amount(part)})` : "";
    const verb = moved[flow] ? "Reassigned to" : "Served from";
    lines.push(`${verb} ${places.names[site[flow]]}${share}: ${number(cost[flow])} ${places.unit}`);
  }
  if (place in plan.unserved) lines.push(`Not served: ${amount(plan.unserved[place])}`);
  for (const rule of ["required", "forbidden", "protected"]) {
    if (plan[rule].includes(place)) lines.push(`Rule: ${PlanSymbols.meanings[rule].toLowerCase()}`);
  }
  return lines;
}
