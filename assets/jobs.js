// Each answer to a poll asks for the next, so one lost answer would end the polling. This starts it again,
// which lets a page find its job after the server has been restarted.
setInterval(() => {
  for (const frame of document.querySelectorAll(".panel.busy")) {
    window.dash_clientside.set_props(frame.id.replace(/frame$/, "tick"), { n_intervals: Date.now() });
  }
}, 5000);
