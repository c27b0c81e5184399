// Sorting and filtering. The controls are made here, so a page without scripts shows none.
for (const table of document.querySelectorAll("table[data-sortable]")) {
  const body = table.tBodies[0];
  const rows = [...body.rows];
  const headers = [...table.tHead.rows[0].cells];

  headers.forEach((header, column) => {
    const button = document.createElement("button");
    // In print, a header that holds a button would not be repeated on each page.
    const printed = document.createElement("span");
    printed.className = "printed";
    printed.textContent = header.textContent;
    button.append(...header.childNodes);
    header.append(button, printed);
    header.addEventListener("click", () => {
      const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      headers.forEach((other) => other.removeAttribute("aria-sort"));
      header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      const compare = (one, other) => {
        const [a, b] = [one.cells[column], other.cells[column]];
        if (!header.classList.contains("number")) {
          return sign * a.textContent.localeCompare(b.textContent, "en", { numeric: true });
        }
        // A cell without a number goes last, in either direction.
        const blanks = ("key" in b.dataset) - ("key" in a.dataset);
        return blanks || sign * (a.dataset.key - b.dataset.key) || 0;
      };
      body.append(...[...rows].sort(compare));
    });
  });

  const label = document.createElement("label");
  const input = document.createElement("input");
  const count = document.createElement("output");
  label.className = "filter idle";
  input.type = "search";
  input.placeholder = "a name or a departure";
  label.append("Filter", input, count);
  table.parentElement.before(label);
  input.addEventListener("input", () => {
    const words = input.value.toLowerCase().split(/\s+/).filter(Boolean);
    for (const row of rows) {
      const cells = [...row.querySelectorAll("td:not(.number)")];
      const text = cells.map((cell) => `${cell.textContent} ${cell.title}`).join(" ").toLowerCase();
      row.hidden = !words.every((word) => text.includes(word));
    }
    const shown = rows.filter((row) => !row.hidden).length;
    label.classList.toggle("idle", !words.length);
    count.textContent = words.length ? ` ${shown} of ${rows.length} match "${input.value}"` : "";
  });
}
