// Gives Python a picture of the view, for when the notebook is opened again. wire/last_picture.py is the other half.

/** The view must have been still for this long. */
const STILL_MS = 2000;

/**
 * @param {import("./connection.js").Connection} connection
 * @param {HTMLElement} root
 * @param {() => HTMLCanvasElement} draw
 * @param {AbortSignal} signal
 */
export function sendLastPicture(connection, root, draw, signal) {
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  let timer;
  let sent = "";
  const send = async () => {
    if (root.getAttribute("aria-busy") === "true") return schedule();
    if (!root.clientWidth || !connection.hasKernel) return;
    const picture = await asDataUrl(draw());
    if (picture === sent || signal.aborted) return;
    sent = picture;
    connection.request("picture", { picture, width: root.clientWidth }).catch(() => {});
  };
  const schedule = () => {
    clearTimeout(timer);
    if (connection.model.get("_wants_picture")) timer = setTimeout(send, STILL_MS);
  };
  connection.watch("_revision", schedule, signal);
  for (const type of ["pointermove", "wheel", "keydown"])
    root.addEventListener(type, schedule, { passive: true });
  signal.addEventListener("abort", () => clearTimeout(timer));
  schedule();
}

/**
 * Unlike `toDataURL`, this encodes beside the page's thread.
 * @param {HTMLCanvasElement} canvas
 * @returns {Promise<string>}
 */
function asDataUrl(canvas) {
  return new Promise((resolve) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result));
    canvas.toBlob((blob) => blob && reader.readAsDataURL(blob), "image/webp", 0.9);
  });
}
