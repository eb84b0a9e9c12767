// One message carries the picture and its words, so they change together and in one repaint.
// A data URL shows sooner than the blob that ipywidgets.Image uses.
function element(tag, role, style) {
  const node = document.createElement(tag);
  if (role) node.setAttribute("role", role);
  node.style.cssText = style;
  return node;
}

export default {
  render({ model, el }) {
    // The picture and the box share one grid cell, so the reason lies where the data were.
    const frame = element("div", "", "display:grid");
    const image = element("img", "", "grid-area:1/1;width:100%");
    const box = element("div", "alert", `grid-area:1/1;align-self:center;margin:0 15%;${model.get("box_style")}`);
    const text = element("div", "status", "min-height:3em;white-space:pre-line");
    el.className += " tex2jax_ignore mathjax_ignore";
    el.style.cssText = "line-height:1.5;color:var(--jp-widgets-color)";
    frame.append(image, box);
    el.append(frame, text);

    const show = () => {
      const { png, alt, problem, caption } = model.get("frame");
      Object.assign(image, { src: `data:image/png;base64,${png}`, alt });
      Object.assign(box, { textContent: problem, hidden: !problem });
      text.textContent = caption;
    };
    show();
    model.on("change:frame", show);
  },
};
