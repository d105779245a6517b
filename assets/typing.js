// A text field reports its value after a pause in typing. Leaving it must not wait for that pause,
// or a quick click on Save or on another page would miss the last characters.
document.addEventListener("focusout", ({ target }) => {
  if (target.matches('input[name][id*=\'"type":"field"\']') && target.dataset.typed) {
    delete target.dataset.typed;
    window.dash_clientside.set_props(JSON.parse(target.id), { value: target.value });
  }
});
document.addEventListener("input", ({ target }) => (target.dataset.typed = "yes"));
