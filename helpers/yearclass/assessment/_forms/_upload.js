// The size is checked here, in the browser: Jupyter drops the connection on a message over 10 MB
// without a word, so the kernel would never hear of it.
export default {
  render({ model, el }) {
    const input = Object.assign(document.createElement("input"), { type: "file", hidden: true });
    const button = Object.assign(document.createElement("button"), {
      className: "jupyter-button widget-button",
      textContent: "Upload…",
      onclick: () => input.click(),
    });
    button.style.width = "90px";
    input.onchange = async () => {
      const [file] = input.files;
      if (!file) return;
      const buffers = file.size > model.get("most_bytes") ? [] : [await file.arrayBuffer()];
      model.send({ name: file.name, size: file.size }, undefined, buffers);
      input.value = ""; // so that the same file can be sent again once corrected
    };
    el.append(button, input);
  },
};
