// Going to an input that the search has found: to its page or tab, and then to its field or its grid's column.
(() => {
  const WAIT_MS = 60000;
  let wanted = null; // until it is shown, or the user does something else
  const withKey = (type, key) => document.querySelector(`main [id*='"key":"${key}",'][id*='"type":"${type}"']`);

  async function showColumn(card, column) {
    const api = await window.dash_ag_grid.getApiAsync(JSON.parse(withKey("grid", card.dataset.grid).id));
    if (!api.getColumn(column)) return;
    api.setColumnsVisible([column], true);
    api.ensureColumnVisible(column);
    if (api.getDisplayedRowCount()) api.setFocusedCell(0, column);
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
    if (card) showColumn(card, key.split(".").pop()).catch(() => {});
    else frame.querySelector("input")?.focus({ preventScroll: true });
  }

  document.addEventListener("keydown", ({ key, target }) => {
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
