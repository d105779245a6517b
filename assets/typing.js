// Sends what was typed to the draft after a pause, or at once when the user turns to something else.
(() => {
  const PAUSE_MS = 250;
  let timer = null;

  function send() {
    if (timer === null) return;
    clearTimeout(timer);
    timer = null;
    window.dash_clientside.set_props("edited", { data: performance.now() });
  }

  window.labEdited = () => {
    clearTimeout(timer);
    timer = setTimeout(send, document.activeElement.matches("input[type=text], input:not([type])") ? PAUSE_MS : 0);
  };
  document.addEventListener("focusout", send);
})();
