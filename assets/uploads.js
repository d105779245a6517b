// Every dcc.Upload streams its files to the server (alm_dashboard/uploads.py) instead of reading them into the page.
// Its `contents` is then the server's token for the file.
(() => {
  const setProps = (id, props) => window.dash_clientside.set_props(id, props);
  const megabytes = (bytes) => (bytes / 1e6).toFixed(bytes < 1e7 ? 1 : 0);

  function refuse(message) {
    const title = "The file was refused, and the model is unchanged";
    const note = { action: "show", id: `upload-${Date.now()}`, title, message, color: "red", autoClose: 15000 };
    setProps("notifications", { sendNotifications: [note] });
  }

  function add(parent, tag, properties) {
    return parent.appendChild(Object.assign(document.createElement(tag), properties));
  }

  // Resolves to the token, or to null if the file was cancelled or refused.
  function send(file, tray) {
    const row = add(tray, "div", { className: "upload" });
    const label = add(row, "span", { textContent: `Sending ${file.name}` });
    const bar = add(row, "progress", { max: file.size || 1, value: 0, ariaLabel: `Upload of ${file.name}` });
    const request = new XMLHttpRequest();
    add(row, "button", { textContent: "Cancel", ariaLabel: "Cancel the upload", onclick: () => request.abort() });
    request.upload.onprogress = ({ loaded }) => {
      bar.value = loaded;
      label.textContent = `Sending ${file.name}: ${megabytes(loaded)} of ${megabytes(file.size)} MB`;
    };
    request.onerror = () => refuse(`${file.name}: could not be sent. The file or the server is out of reach.`);
    request.onload = () => {
      if (request.status === 200) return;
      refuse(request.status === 422 ? request.responseText : `${file.name}: the server answered ${request.status}.`);
    };
    return new Promise((resolve) => {
      request.onloadend = () => {
        row.remove();
        resolve(request.status === 200 ? request.responseText : null);
      };
      request.open("POST", `${tray.dataset.url}?name=${encodeURIComponent(file.name)}`);
      request.setRequestHeader("Content-Type", "application/octet-stream");
      request.send(file);
    });
  }

  async function upload(id, files, multiple) {
    const tray = document.getElementById("uploads");
    const most = Number(tray.dataset.mostBytes);
    const sent = [];
    for (const file of files) {
      if (file.size > most) refuse(`${file.name}: is larger than the ${most / 1e6} MB that a file may have.`);
      else sent.push({ name: file.name, token: await send(file, tray) });
    }
    const kept = sent.filter(({ token }) => token);
    const values = (key) => (multiple ? kept.map((each) => each[key]) : kept[0][key]);
    if (!kept.length) return;
    if (!document.getElementById(id)) return refuse(`${kept[0].name}: its page was left. Choose the file again.`);
    setProps(id.startsWith("{") ? JSON.parse(id) : id, { contents: values("token"), filename: values("name") });
  }

  function intercept(event) {
    const input = event.target.closest?.("div:has(> input[type=file])")?.querySelector("input[type=file]");
    const files = [...((event.dataTransfer ?? event.target).files ?? [])];
    if (!input || !files.length) return;
    event.preventDefault();
    event.stopPropagation();
    input.value = ""; // so that the same file can be chosen again
    upload(input.parentElement.closest("[id]").id, input.multiple ? files : files.slice(0, 1), input.multiple);
  }

  // dcc.Upload has no property that names its input for a screen reader.
  new MutationObserver(() => {
    for (const input of document.querySelectorAll("input[type=file]:not([aria-label])")) {
      input.setAttribute("aria-label", "File to upload");
    }
  }).observe(document.body, { childList: true, subtree: true });

  for (const type of ["change", "drop"]) document.addEventListener(type, intercept, true);
})();
