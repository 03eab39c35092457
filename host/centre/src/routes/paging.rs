//! Lists come a page at a time. Each starts after a key, so the last costs what the first does.

use serde::Deserialize;
use utoipa::IntoParams;

use crate::{
    api::Page,
    database::{LARGEST, Window},
    refusal::{Refusal, Result},
};

const USUAL: usize = 50;
const LONGEST: usize = 200;

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct Paging {
    /// The `next` of the page before.
    pub after: Option<String>,
    /// The most items to return.
    #[param(minimum = 1, maximum = 200, default = 50)]
    limit: Option<usize>,
}

impl Paging {
    /// How many items to look up: one more than fit, which shows whether a page follows.
    pub fn length(&self) -> Result<usize> {
        match self.limit.unwrap_or(USUAL) {
            limit @ 1..=LONGEST => Ok(limit + 1),
            _ => Err(Refusal::invalid(format!("`limit` is a number from 1 to {LONGEST}"))),
        }
    }

    /// For a list whose keys are ids.
    pub fn window(&self) -> Result<Window> {
        let below = self.after.as_deref().map_or(Ok(LARGEST), str::parse);
        let below = below.map_err(|_| Refusal::invalid("`after` is not the `next` of a page"))?;
        Ok(Window { below: below.min(LARGEST), length: self.length()? })
    }

    pub fn page<T, K: ToString>(&self, mut items: Vec<T>, key: fn(&T) -> K) -> Page<T> {
        let limit = self.limit.unwrap_or(USUAL);
        let has_more = items.len() > limit;
        items.truncate(limit);
        let next = items.last().filter(|_| has_more).map(|last| key(last).to_string());
        Page { items, next }
    }
}
