// Tables as CSV files that are safe to open in a spreadsheet.

import { h, printable } from "./dom.js";

/** @typedef {string | number | null | undefined} Cell */

/**
 * Offers a file for download.
 * @param {string} name
 * @param {Cell[][]} rows
 */
export function download(name, rows) {
  // Without the byte-order mark, Excel would not take it for UTF-8.
  const text = `\ufeff${rows.map((row) => `${row.map(cell).join(",")}\r\n`).join("")}`;
  const href = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/**
 * An apostrophe goes before whatever would start a formula. Where the list separator is a
 * semicolon, a cell starts after each one, even between quotes.
 * @param {Cell} value
 */
function cell(value) {
  if (typeof value !== "string") return String(value ?? "");
  const text = printable(value).replace(/(^|;)(?=[\s"]*[=+\-@＝＋－＠])/g, "$1'");
  return /[",]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
