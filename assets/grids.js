// Adding, removing and pasting rows of the editable grids, and marking their bad cells.
(() => {
  let marks = {};
  const gridId = (card) => JSON.parse(card.querySelector('[id*=\'"type":"grid"\']').id);
  const withGrid = async (card, action) => action(await window.dash_ag_grid.getApiAsync(gridId(card)));
  const columnsOf = (api) => api.getAllGridColumns().map((column) => column.getColDef()).filter((def) => def.field);
  const blankRow = (api) => Object.fromEntries(columnsOf(api).map((def) => [def.field, def.context.blank]));

  function rowsOf(api, wanted = () => true) {
    const rows = [];
    api.forEachNode((node) => wanted(node) && rows.push({ ...node.data }));
    return rows;
  }

  function setRows(card, rowData) {
    window.dash_clientside.set_props(gridId(card), { rowData });
  }

  window.dashAgGridFunctions = window.dashAgGridFunctions || {};
  window.dashAgGridFunctions.labCellError = ({ context: { key }, node: { rowIndex }, colDef: { field } }) =>
    [`${rowIndex}.${field}`, `${field}.${rowIndex}`, field].some((place) => `${key}.${place}` in marks);

  window.labShowColumns = async (id, set) => {
    const api = await window.dash_ag_grid.getApiAsync({ ...id, type: "grid" });
    const state = columnsOf(api).map((def) => ({ colId: def.field, hide: !def.context.sets.includes(set) }));
    api.applyColumnState({ state });
  };

  // A column that holds a problem is shown, whichever set it belongs to.
  function mark(card, api) {
    const bad = Object.keys(marks).filter((place) => place.startsWith(`${card.dataset.grid}.`));
    api.setColumnsVisible(bad.map((place) => place.split(".").pop()).filter((name) => api.getColumn(name)), true);
    api.refreshCells();
  }

  window.labMarkCells = (found) => {
    marks = found || {};
    for (const card of document.querySelectorAll("[data-grid]")) {
      withGrid(card, (api) => mark(card, api)).catch(() => {}); // a grid that is not drawn yet marks itself
    }
  };

  document.addEventListener("click", (event) => {
    const button = event.target.closest("[data-grid-action]");
    if (!button) return;
    const card = button.closest("[data-grid]");
    withGrid(card, (api) => {
      if (button.dataset.gridAction === "remove") return setRows(card, rowsOf(api, (node) => !node.isSelected()));
      const rows = [...rowsOf(api), blankRow(api)];
      setRows(card, rows);
      setTimeout(() => {
        api.ensureIndexVisible(rows.length - 1);
        api.setFocusedCell(rows.length - 1, columnsOf(api)[0].field);
      }, 100);
    });
  });

  // A block of tab-separated cells lands at the focused cell, and adds rows where it runs past the end.
  document.addEventListener("paste", (event) => {
    const card = document.activeElement.closest("[data-grid]");
    const text = event.clipboardData.getData("text/plain").replace(/\r/g, "").replace(/\n+$/, "");
    if (!card || !text || (document.activeElement.type === "text" && !/[\t\n]/.test(text))) return;
    event.preventDefault();
    withGrid(card, (api) => {
      const cell = api.getFocusedCell();
      api.stopEditing(true);
      const fields = columnsOf(api).filter((def) => api.getColumn(def.field).isVisible()).map((def) => def.field);
      const rows = rowsOf(api);
      const top = cell ? cell.rowIndex : rows.length;
      const left = Math.max(cell ? fields.indexOf(cell.column.getColId()) : 0, 0);
      const lines = text.split("\n").map((line) => line.replace(/\t+$/, "").split("\t"));
      const spare = Math.max(...lines.map((line) => line.length)) - (fields.length - left);
      if (spare > 0) {
        const message = `The block is ${spare} column(s) wider than the table from this cell on.`;
        const note = { action: "show", title: "Nothing was pasted", message, color: "red" };
        return window.dash_clientside.set_props("notifications", { sendNotifications: [note] });
      }
      lines.forEach((line, down) => {
        rows[top + down] ??= blankRow(api);
        line.forEach((value, across) => (rows[top + down][fields[left + across]] = value.trim()));
      });
      setRows(card, rows);
    });
  });
})();
