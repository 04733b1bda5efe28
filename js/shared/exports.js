// The buttons that keep a widget's work: as a picture, as a page, and as Python. wire/downloads.py is the other half.
import { button, copyText, element, setText } from "./dom.js";

/** @import { Connection } from "./connection.js" */

/** A download in one of VS Code's outputs saves nothing, so Python writes the file there. */
const canDownload = () => location.protocol !== "vscode-webview:";
/** The browser has this long to read a download. */
const DOWNLOAD_MS = 60_000;

export class Exports {
  #message = element("span", { role: "status" });
  #code = element("textarea", {
    readonly: "",
    spellcheck: "false",
    wrap: "off",
    "aria-label": "Python code",
  });
  #copy = button("Copy", () => this.#copyCode(), "Copy the code");
  /** Lies under the toolbar while it has something to say. */
  panel = element("div", { class: "tsvis-export", role: "group", "aria-label": "Export", hidden: "" });
  #isSaving = false;

  /**
   * @param {import("./shell.js").Shell} shell
   * @param {Connection} connection
   * @param {{name: () => string, draw: () => HTMLCanvasElement}} picture
   */
  constructor(shell, connection, { name, draw }) {
    this.shell = shell;
    this.connection = connection;
    this.name = name;
    const { toolbar } = shell;
    /** @type {(task: () => Promise<void>) => () => void} */
    const guarded = (task) => () =>
      task().catch((error) => {
        this.#close();
        shell.showError(error);
      });
    const png = toolbar.button(
      "PNG",
      guarded(() => this.#savePng(draw())),
      { hint: "Save this view as a PNG" },
    );
    const needingPython = [
      toolbar.button(
        "HTML",
        guarded(() => this.#savePage()),
        { hint: "Save a page that works without Python" },
      ),
      toolbar.button(
        "Python",
        guarded(() => this.#showCode()),
        { hint: "Show the code that makes this view again" },
      ),
    ];
    this.buttons = toolbar.group("Keep this view", [png, ...(connection.isSaved ? [] : needingPython)]);
    const close = button("Close", () => this.#close());
    this.panel.append(element("div", {}, this.#message, this.#copy, close), this.#code);
    this.panel.addEventListener("keydown", (event) => {
      if (event.key === "Escape") this.#close();
      if (!event.ctrlKey && !event.metaKey) event.stopPropagation(); // or the arrows would also move the view
    });
  }

  /** @param {HTMLCanvasElement} canvas */
  async #savePng(canvas) {
    const url = canvas.toDataURL("image/png");
    if (canDownload()) this.#download(url, "png");
    else await this.#write({ png: url.slice(url.indexOf(",") + 1) });
  }

  async #savePage() {
    if (this.#isSaving || !this.connection.hasKernel) return;
    this.#isSaving = true;
    this.#say("Making the page…");
    try {
      await (canDownload() ? this.#downloadPage() : this.#write({}));
    } finally {
      this.#isSaving = false;
    }
  }

  async #downloadPage() {
    const { connection } = this;
    const size = await connection.request("page");
    const pieces = [];
    for (let start = 0; start < size; ) {
      const piece = await connection.request("page-piece", { start });
      if (!piece.length) return this.#say("Another tab was saving this page too. Press HTML again.");
      pieces.push(piece);
      start += piece.length;
    }
    await connection.request("page-end");
    const url = URL.createObjectURL(new Blob(pieces, { type: "text/html" }));
    this.#download(url, "html");
    setTimeout(() => URL.revokeObjectURL(url), DOWNLOAD_MS);
    this.#close();
  }

  /** @type {(href: string, suffix: string) => void} */
  #download(href, suffix) {
    element("a", { href, download: `${this.name()}.${suffix}` }).click();
  }

  /** @param {{png?: string}} content */
  async #write(content) {
    const { path, problem } = await this.connection.request("write", content);
    this.#say(problem ?? `Saved as ${path}`);
  }

  async #showCode() {
    const code = await this.connection.request("python");
    this.#say("This Python makes the view again, as it stands.", code);
    this.#copy.focus({ preventScroll: true });
  }

  async #copyCode() {
    const isCopied = await copyText(this.#code.value, this.shell.root);
    this.#code.focus({ preventScroll: true });
    this.#code.select();
    setText(
      this.#message,
      isCopied ? "Copied. Paste it into a cell." : "The code is selected. Press Ctrl+C or ⌘C to copy it.",
    );
  }

  /** @type {(message: string, code?: string) => void} */
  #say(message, code = "") {
    setText(this.#message, message);
    Object.assign(this.#code, {
      value: code,
      hidden: !code,
      rows: Math.min(code.split("\n").length + 1, 14),
    });
    this.#copy.hidden = !code;
    this.panel.hidden = false;
  }

  #close() {
    if (this.panel.matches(":focus-within")) this.shell.root.focus({ preventScroll: true });
    this.panel.hidden = true;
  }
}
