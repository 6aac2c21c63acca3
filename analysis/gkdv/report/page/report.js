"use strict";

const dataOf = (element) => JSON.parse(element.querySelector("script").textContent);

function startPlayer(player) {
  const { times, frames, colour } = dataOf(player);
  const [line, slider, button, output] =
    ["polyline", "input", "button", "output"].map((tag) => player.querySelector(tag));
  let timer = null;

  function draw() {
    const frame = frames[slider.value];
    const point = (level, i) => `${(1000 * i / frame.length).toFixed(1)},${(280 - 0.27 * level).toFixed(1)}`;
    line.setAttribute("points", frame.map(point).join(" "));
    output.textContent = `t = ${times[slider.value]}`;
  }

  function advance() {
    slider.value = (Number(slider.value) + 1) % frames.length;
    draw();
  }

  line.style.stroke = colour;
  slider.addEventListener("input", draw);
  button.addEventListener("click", () => {
    clearInterval(timer);
    timer = timer === null ? setInterval(advance, Math.max(100, 4000 / frames.length)) : null;
    button.textContent = timer === null ? "Play" : "Pause";
  });
  draw();
}

// Without its error bar, or the sign of a lower bound.
const numberIn = (cell) => parseFloat(cell.replace(">", ""));

function startRunsTable(section) {
  const { columns, is_text: isText, rows } = dataOf(section);
  const [head, body, filter, more, output] =
    ["thead tr", "tbody", "input", "button", "output"].map((tag) => section.querySelector(tag));
  const pageSize = 200;
  let limit = pageSize;

  function addCell(parent, tag, text, column) {
    const cell = parent.appendChild(document.createElement(tag));
    cell.textContent = text;
    if (isText[column]) cell.className = "text";
    return cell;
  }

  // A word is looked for in every cell; NAME=VALUE, NAME<VALUE and NAME>VALUE test one column.
  function toTest(word) {
    const [, name, relation, value] = word.match(/^([^<>=]+)([<>=])(.+)$/) || [];
    const column = columns.findIndex((heading) => heading.toLowerCase() === name);
    if (column < 0) return (row) => row.some((cell) => cell.toLowerCase().includes(word));
    if (isText[column]) return (row) => row[column].toLowerCase() === value;
    const sign = "<=>".indexOf(relation) - 1;
    return (row) => row[column] !== "" && Math.sign(numberIn(row[column]) - value) === sign;
  }

  function draw() {
    const words = filter.value.toLowerCase().replace(/\s*([<>=])\s*/g, "$1").split(/[\s,]+/);
    const tests = words.filter(Boolean).map(toTest);
    const matching = rows.filter((row) => tests.every((test) => test(row)));
    body.replaceChildren();
    for (const row of matching.slice(0, limit)) {
      const line = body.insertRow();
      row.forEach((text, column) => addCell(line, "td", text, column));
    }
    output.textContent = `${matching.length} of ${rows.length} runs`;
    more.hidden = matching.length <= limit;
  }

  function sortBy(heading, column) {
    const direction = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of head.children) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
    const compare = isText[column] ? new Intl.Collator("en", { numeric: true }).compare :
      (a, b) => numberIn(a) - numberIn(b);
    // Empty cells go last in both directions.
    rows.sort(({ [column]: a }, { [column]: b }) =>
      a === "" || b === "" ? (a === "") - (b === "") : direction * compare(a, b));
    draw();
  }

  columns.forEach((name, column) => {
    const heading = addCell(head, "th", name, column);
    heading.tabIndex = 0;
    heading.addEventListener("click", () => sortBy(heading, column));
    heading.addEventListener("keydown", (event) => event.key === "Enter" && sortBy(heading, column));
  });
  filter.addEventListener("input", () => { limit = pageSize; draw(); });
  more.addEventListener("click", () => { limit *= 4; draw(); });
  for (const link of document.querySelectorAll("[data-filter]")) {
    link.addEventListener("click", () => { filter.value = link.dataset.filter; draw(); });
  }
  draw();
}

document.querySelectorAll(".player").forEach(startPlayer);
startRunsTable(document.getElementById("runs"));
