// Dash drops a file above an upload's size limit without a word, so say it here, before anything is read or sent.
for (const type of ["change", "drop"]) {
  document.addEventListener(
    type,
    (event) => {
      const most = Number(event.target.closest?.("[data-most-bytes]")?.dataset.mostBytes);
      const file = (event.dataTransfer ?? event.target).files?.[0];
      if (!most || !file || file.size <= most) return;
      const note = {
        action: "show",
        id: `too-large-${Date.now()}`,
        title: "The file was refused, and the model is unchanged",
        message: `${file.name}: is larger than the ${most / 1e6} MB that a file may have.`,
        color: "red",
        autoClose: 15000,
      };
      window.dash_clientside.set_props("notifications", { sendNotifications: [note] });
    },
    true,
  );
}
