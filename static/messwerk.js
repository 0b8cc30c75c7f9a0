// Conveniences only: every rule is the server's.

async function copy(text) {
  if (navigator.clipboard) return navigator.clipboard.writeText(text);
  // Over plain HTTP in the lab's network, browsers withhold the clipboard API.
  const field = document.body.appendChild(document.createElement("textarea"));
  field.value = text;
  field.select();
  const copied = document.execCommand("copy");
  field.remove();
  if (!copied) throw new Error("not copied");
}

document.addEventListener("click", async (event) => {
  const button = event.target.closest("[data-copy]");
  if (!button) return;
  await copy(button.dataset.copy);
  button.dataset.label ??= button.textContent;
  button.textContent = document.body.dataset.copied;
  button.focus();
  setTimeout(() => (button.textContent = button.dataset.label), 1500);
});

document.addEventListener("change", (event) => {
  if (event.target.matches("[data-submit]")) event.target.form.requestSubmit();
  const { ticks } = event.target.dataset;
  if (ticks) for (const box of document.getElementsByName(ticks)) box.checked = event.target.checked;
});

// A preview that no longer matches the form must not be copied.
document.addEventListener("input", (event) => {
  if (event.target.closest("#form")) document.getElementById("preview")?.classList.add("stale");
});

document.addEventListener("htmx:afterSettle", (event) => {
  if (event.target.id === "preview") event.target.classList.remove("stale");
  if (["form", "inputs", "ticked"].includes(event.target.id)) htmx.trigger(document.body, "reshaped");
  if (event.target.id === "form") event.target.querySelector("[aria-invalid=true]")?.focus();
});

// The rows of a grid come back as they were sent. What was typed while they were on their way must stay.
document.addEventListener("htmx:beforeSwap", ({ target }) => {
  if (target.id !== "ticked") return;
  const typed = [...target.querySelectorAll("input[type=text], select")].map(({ name, value }) => [name, value]);
  const restore = () => {
    for (const [name, value] of typed) for (const field of document.getElementsByName(name)) field.value = value;
  };
  queueMicrotask(restore);
});

// Each click on a submit button would store its own record.
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.method !== "post" || event.submitter?.formTarget) return;
  if (Date.now() - (form.dataset.sentAt ?? 0) < 2000) event.preventDefault();
  else form.dataset.sentAt = Date.now();
});

document.addEventListener("DOMContentLoaded", () => {
  document.querySelector("#form [aria-invalid=true]")?.focus();
});

// A link to a folded part, such as the checklist, opens it.
const unfoldTarget = () => document.querySelector("details:target")?.setAttribute("open", "");
for (const name of ["load", "hashchange"]) addEventListener(name, unfoldTarget);

// Beside the page, a section of the menu stays open once it was opened. Above the page, there is no room for that.
for (const section of document.querySelectorAll(".side details")) {
  if (matchMedia("(max-width: 1100px)").matches) {
    section.open = false;
    continue;
  }
  try {
    section.open ||= Boolean(localStorage.getItem(section.id));
  } catch {
    break; // the browser allows no storage
  }
  section.firstElementChild.addEventListener("click", () => localStorage.setItem(section.id, section.open ? "" : "open"));
}

for (const name of ["htmx:responseError", "htmx:sendError"]) {
  document.addEventListener(name, () => (document.getElementById("trouble").hidden = false));
}
document.addEventListener("htmx:beforeRequest", () => (document.getElementById("trouble").hidden = true));

// Cells pasted into a grid spread over its fields, as they would in a spreadsheet.
document.addEventListener("paste", (event) => {
  const start = event.target.closest?.(".grid td");
  const text = event.clipboardData.getData("text").replace(/\r?\n$/, "");
  // A column of readings belongs in one field.
  if (start?.parentElement.querySelector("select")?.value === "readings") return;
  if (!start || !/[\t\n]/.test(text)) return;
  event.preventDefault();
  let row = start.parentElement;
  for (const line of text.split(/\r?\n/)) {
    line.split("\t").forEach((cell, offset) => {
      const field = row?.cells[start.cellIndex + offset]?.querySelector("input[type=text]");
      if (field) field.value = cell.trim();
      field?.dispatchEvent(new Event("input", { bubbles: true }));
    });
    row = row?.nextElementSibling;
  }
});

// Today's control values: Enter stores a row, and the cursor moves on unless the row needs attention.
const firstField = (row) => row?.querySelector("input[type=text]");

document.addEventListener("DOMContentLoaded", () => firstField(document.querySelector(".entry"))?.focus());

document.addEventListener("keydown", (event) => {
  const row = event.target.closest?.(".entry");
  if (event.key !== "Enter" || !row || !event.target.matches("input")) return;
  const fields = [...row.querySelectorAll("input[type=text]")];
  const isSkipped = fields.every((field) => !field.value);
  const isOptional = (field) => field.name === "note" && !row.elements.rerun.checked;
  const next = isSkipped ? firstField(row.nextElementSibling) : fields.find((field) => !field.value && !isOptional(field));
  if (isSkipped || (next && next !== event.target)) {
    event.preventDefault();
    next?.focus();
  }
});

document.addEventListener("htmx:afterSettle", ({ target, detail }) => {
  // Further rows that arrive are no answer to an entry.
  if (!target.matches(".entry") || detail.requestConfig.verb !== "post") return;
  const isLeft = document.activeElement.closest(".entry") && !target.contains(document.activeElement);
  const next = target.matches(".stored") ? firstField(target.nextElementSibling) : target.querySelector("[aria-invalid=true]");
  if (isLeft) return;
  const field = next ?? firstField(target);
  field.focus();
  field.select();
});

// What was typed but not sent with Enter is not stored.
addEventListener("beforeunload", (event) => {
  if ([...document.querySelectorAll(".entry input.short")].some((field) => field.value)) event.preventDefault();
});
