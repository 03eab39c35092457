// The fields in which a submission or a fork asks its questions, named as `wasmfed run` names them.

import { h } from "../../report/page/dom.js";
import { field, textBox } from "./parts.js";

/** @import { Child } from "./types.js" */

/** @param {import("../../report/page/dom.js").Attributes} [attributes] */
export function numberBox(attributes) {
  const number = { pattern: String.raw`\s*\d+(\.\d+)?\s*`, title: "A number, such as 12 or 0.5" };
  return textBox({ inputmode: "decimal", ...number, ...attributes });
}

/** @param {HTMLInputElement} box */
export function numberIn(box) {
  return box.value.trim() ? Number(box.value) : undefined;
}

export function questionFields() {
  const vary = h("textarea", {
    rows: 2,
    spellcheck: "false",
    placeholder: "federate.parameter=1,2",
  });
  const until = numberBox({ placeholder: "unchanged" });
  const replications = textBox({ inputmode: "numeric", pattern: "[1-9][0-9]*", placeholder: "1" });
  const pace = numberBox({ placeholder: "full speed" });
  const fields = [
    field("End time", until),
    field("Replications", replications),
    field("Pace, × real time", pace),
  ];
  return {
    /** @param {Child} first A field of the caller's own. */
    show: (first) => [
      h("div", { class: "fields" }, first, fields),
      field("Values to try, a parameter a line", vary),
    ],
    read: () => ({
      questions: {
        vary: vary.value.split("\n").filter((line) => line.trim()),
        until: numberIn(until),
        replications: numberIn(replications),
      },
      pace: numberIn(pace),
    }),
  };
}
