// Going to an input that the search has found: to its page or tab, and then to its field or its grid's column.
(() => {
  const WAIT_MS = 60000;
  let wanted = null; // until it is shown, or the user does something else
  const withKey = (type, key) => document.querySelector(`main [id*='"key":"${key}",'][id*='"type":"${type}"']`);

  // A grid that has just come into view draws its cells later, and only a drawn cell takes the focus.
  async function showColumn(card, found, deadline) {
    const column = found.key.split(".").pop();
    const api = await window.dash_ag_grid.getApiAsync(JSON.parse(withKey("grid", card.dataset.grid).id));
    if (!api.getColumn(column)) return;
    api.setColumnsVisible([column], true);
    api.ensureColumnVisible(column);
    while (api.getDisplayedRowCount() && found === wanted && Date.now() < deadline) {
      api.setFocusedCell(0, column);
      await new Promise((resolve) => setTimeout(resolve, 100));
      if (card.contains(document.activeElement)) return;
    }
  }

  // The fields of cash-flow classes carry the number of the class on show.
  function frameOf(key) {
    const [table] = key.split(".");
    const inRow = [...document.querySelectorAll(`main [id*='"key":"${table}.'][id*='"type":"shown"']`)];
    const whole = key.split(".").slice(0, -1).join(".");
    const numbered = (each) => JSON.parse(each.id).key.replace(/\.\d+/g, "") === key;
    return withKey("shown", key) ?? inRow.find(numbered) ?? withKey("shown", whole);
  }

  function show(found, deadline) {
    if (found !== wanted) return;
    const { key, place } = found;
    const tab = [...document.querySelectorAll("#model-tabs [role=tab]")].find((each) => each.textContent === place);
    if (tab && tab.ariaSelected !== "true") tab.click();
    const frame = frameOf(key);
    const isReady = frame?.offsetParent && !frame.querySelector("[data-dash-is-loading]");
    if (!isReady) return Date.now() < deadline && setTimeout(show, 100, found, deadline);
    frame.scrollIntoView({ block: "center" });
    frame.animate([{ boxShadow: "0 0 0 6px #ffe08a", background: "#ffe08a" }, {}], 2500);
    const card = frame.querySelector("[data-grid]");
    if (card) showColumn(card, found, deadline).catch(() => {});
    else frame.querySelector("input")?.focus({ preventScroll: true });
  }

  document.addEventListener("keydown", ({ key, target }) => {
    wanted = null;
    if (key !== "Enter" || target.id !== "input-search") return;
    document.getElementById(target.getAttribute("aria-controls"))?.querySelector("[data-combobox-selected]")?.click();
  }, true);

  document.addEventListener("pointerdown", () => (wanted = null));

  window.labShowInput = (found) => {
    if (found.place.startsWith("/")) document.querySelector(`.sidebar a[href$="${found.place}"]`)?.click();
    wanted = found;
    show(found, Date.now() + WAIT_MS);
  };
})();
