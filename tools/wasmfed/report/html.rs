//! The file: one style sheet, the data and one script, under a policy that allows nothing else.

use std::{fs::File, io::Read, path::Path};

use base64::{Engine, prelude::BASE64_STANDARD};
use serde::de::IgnoredAny;
use sha2::{Digest, Sha256};

use super::bundle::{Module, bundle};

macro_rules! modules {
    ($($name:literal)*) => {
        &[$((concat!($name, ".js"), include_str!(concat!("page/", $name, ".js")))),*]
    };
}

macro_rules! styles {
    ($($name:literal)*) => {
        concat!($(include_str!(concat!("page/style/", $name, ".css"))),*)
    };
}

const MODULES: &[Module<'_>] = modules! {
    "answer" "app" "chart" "colours" "compare" "controls" "csv" "curves" "dom" "failures" "format"
    "map" "painter" "scale" "scene" "sharing" "study" "sweeps" "table" "tree" "work"
};
const STYLE: &str = styles!("colours" "page" "controls" "tables" "charts" "narrow");

/// How every report starts, in all releases.
const HEAD: &str = "<!doctype html>\n<!-- A wasmfed report -->\n";
/// A page reads only data of its own version, so any change to the data's form needs a new one.
const DATA_START: &str = "<script id=\"data\" type=\"application/json\" data-version=\"1\">";

/// The page without its data.
pub struct Page {
    script: String,
    style: String,
    /// What the script may connect to.
    reach: &'static str,
}

impl Page {
    /// The report's own modules and styles, followed by these.
    pub fn new(modules: &[Module<'_>], style: &str) -> Self {
        let script = bundle(MODULES.iter().chain(modules));
        // A browser would hash the text without the carriage returns of a checkout on Windows.
        Self { script, style: [STYLE, style].concat().replace('\r', ""), reach: "'none'" }
    }

    /// Lets the script connect to the server that the page came from.
    pub fn connecting(self) -> Self {
        Self { reach: "'self'", ..self }
    }

    /// Its Content-Security-Policy.
    pub fn policy(&self) -> String {
        let [script, style] =
            [&self.script, &self.style].map(|text| BASE64_STANDARD.encode(Sha256::digest(text)));
        format!(
            "default-src 'none'; script-src 'sha256-{script}'; style-src 'sha256-{style}'; \
             img-src data:; connect-src {}; base-uri 'none'; form-action 'none'; \
             require-trusted-types-for 'script'",
            self.reach
        )
    }

    /// The whole file, which shows this JSON of a [`Data`](super::Data), or nothing for `null`.
    pub fn html(&self, json: &str) -> String {
        // In JSON this sign occurs only within strings, where the escape means the same.
        let json = json.replace('<', "\\u003c");
        let (Self { script, style, .. }, policy) = (self, self.policy());
        format!(
            r#"{HEAD}<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="referrer" content="no-referrer">
<link rel="icon" href="data:,">
<title>wasmfed</title>
<style>{style}</style>
<header id="masthead"></header>
<nav id="contents" aria-label="Sections"></nav>
<main>
<noscript>This report needs JavaScript. It loads nothing from anywhere.</noscript>
<div id="panels"></div>
<div id="report"></div>
</main>
{DATA_START}{json}</script>
<script type="module">{script}</script>
</html>
"#
        )
    }
}

/// The JSON in a report, if it is whole and of this version.
pub fn data_of(html: &str) -> Option<String> {
    let json = html.split_once(DATA_START)?.1.split_once("</script>")?.0;
    serde_json::from_str::<IgnoredAny>(json).is_ok().then(|| json.to_owned())
}

/// Whether there is a report at `path`.
pub fn is_at(path: &Path) -> bool {
    let mut start = [0; HEAD.len()];
    File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start == HEAD.as_bytes()
}
