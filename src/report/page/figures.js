// The parts of the page that never change: its title, warnings, cards and table.

const percent = (value) => `${value.toFixed(1)}%`;
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

function withSign(value, digits = 0) {
  const size = Math.abs(value).toFixed(digits);
  return Number(size) === 0 ? size : (value < 0 ? "−" : "+") + size;
}

function duration(seconds) {
  const whole = Math.round(seconds);
  const pair = (value) => String(Math.floor(value)).padStart(2, "0");
  return whole < 3600
    ? `${Math.floor(whole / 60)}m ${pair(whole % 60)}s`
    : `${Math.floor(whole / 3600)}h ${pair((whole % 3600) / 60)}m`;
}

// `rows` holds the old figure and the new, each with its name.
function card(title, format, remark, rows) {
  const longest = Math.max(rows[0][1], rows[1][1]) || 1;
  const cells = rows.flatMap(([name, value], row) => {
    const bar = element("span", row ? "bar new" : "bar");
    bar.style.width = `${(100 * value) / longest}%`;
    return [element("span", "quiet", name), bar, element("span", "value", format(value))];
  });
  const headline = element("p", "", element("strong", "", format(rows[1][1])), element("span", "quiet", remark));
  return element("div", "panel card", element("h2", "", title), headline, element("div", "bars", ...cells));
}

function changeCard(title, format, { before, after }) {
  const growth = before > 0 ? `${withSign((100 * (after - before)) / before)}%` : "";
  return card(title, format, before === after ? "unchanged" : growth, [["before", before], ["after", after]]);
}

function objectRow({ name, volume_mm3, line_width_mm, density }) {
  const sizes = [`${(volume_mm3 / 1000).toFixed(1)} cm³`, `${line_width_mm.toFixed(2)} mm`];
  const densities = [density.asked, density.reached, density.reached_with_edges].map(percent);
  return element("tr", "", ...[name, ...sizes, ...densities].map((text) => element("td", "", text)));
}

function warn(text) {
  byId("warnings").append(element("p", "warning", text));
}

function showFigures({ title, version, summary }) {
  document.title = `${title} · CrossFill report`;
  byId("title").textContent = title;
  byId("version").textContent = version;
  const facts = [`Sliced by ${summary.slicer}`];
  if (summary.layers_rewritten) {
    const { asked, reached, reached_with_edges } = summary.density;
    const remark = `${percent(reached_with_edges)} with edges`;
    byId("cards").append(card("Density", percent, remark, [["asked", asked], ["reached", reached]]));
    facts.push(
      `${summary.layers_rewritten} of ${counted(summary.layers, "layer")} rewritten`,
      `${counted(summary.bridges, "line")} joined to walls, ${summary.loose_lines.toLocaleString("en")} loose`,
    );
  } else {
    facts.push("passed through unchanged");
  }
  if (summary.old_infill_kept_mm > 0) facts.push(`${Math.ceil(summary.old_infill_kept_mm)} mm of old infill kept`);
  byId("subtitle").textContent = facts.join(" · ");
  summary.warnings.forEach((warning) => warn(`Warning: ${warning}`));
  byId("cards").append(
    changeCard("Filament", (length) => `${(length / 1000).toFixed(2)} m`, summary.filament_mm),
    changeCard("Print time", duration, summary.seconds),
    changeCard("Retractions", (count) => count.toLocaleString("en"), summary.retractions),
  );
  byId("objects").querySelector("tbody").append(...summary.objects.map(objectRow));
  byId("objects").hidden = summary.objects.length === 0;
}

