//! What every server of wasmfed does so that a browser keeps other sites away from it.

use axum::http::{HeaderMap, HeaderName, HeaderValue, header};

/// The policy of every answer that brings none of its own.
const NO_CONTENT_RUNS: &str = "default-src 'none'; frame-ancestors 'none'";
const HEADERS: [(&str, &str); 5] = [
    ("referrer-policy", "no-referrer"),
    ("cache-control", "no-store"),
    ("x-content-type-options", "nosniff"),
    ("cross-origin-opener-policy", "same-origin"),
    ("cross-origin-resource-policy", "same-origin"),
];

/// Keeps an answer out of caches, and out of the reach of other sites.
pub fn secure(headers: &mut HeaderMap) {
    for (name, value) in HEADERS {
        headers.insert(name, HeaderValue::from_static(value));
    }
    let policy = headers.entry(header::CONTENT_SECURITY_POLICY);
    policy.or_insert(HeaderValue::from_static(NO_CONTENT_RUNS));
}

/// The value of a header that is there just once.
pub fn single(headers: &HeaderMap, name: HeaderName) -> Option<&str> {
    let mut values = headers.get_all(name).iter();
    values.next().filter(|_| values.next().is_none())?.to_str().ok()
}
