//! The service's portal: one page, which holds no data and asks the service's routes for all of it.

use axum::{Router, body::Bytes, http::header, routing::get};

use crate::report::Page;

macro_rules! modules {
    ($($name:literal)*) => {
        [
            ("link.js", include_str!("../live/page/link.js")),
            $((concat!($name, ".js"), include_str!(concat!("page/", $name, ".js")))),*
        ]
    };
}

const MODULES: &[(&str, &str)] = &modules! {
    "api" "composer" "draft" "federation" "federations" "grants" "models" "nodes" "outcome" "parts"
    "portal" "questions"
};
const STYLE: &str = concat!(include_str!("../live/page/live.css"), include_str!("page/portal.css"));

/// The routes that need no token.
pub fn pages() -> Router {
    let page = Page::new(MODULES, STYLE).connecting();
    let headers = [
        (header::CONTENT_TYPE, "text/html; charset=utf-8".to_owned()),
        // Only a header can forbid frames.
        (header::CONTENT_SECURITY_POLICY, page.policy() + "; frame-ancestors 'none'"),
    ];
    let html = Bytes::from(page.html("null"));
    Router::new().route("/", get(|| async { (headers, html) }))
}
