//! The service's lists, as tables or as JSON.

use std::num::NonZeroUsize;

use anyhow::Result;
use serde::{Serialize, de::DeserializeOwned};
use wasmfed_store::printable;

use super::client::Client;
use crate::{run::table, terminal};

#[derive(clap::Args)]
#[group(id = "listing")]
pub struct Flags {
    /// How many to list
    #[arg(long, value_name = "N", default_value = "50")]
    limit: NonZeroUsize,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

impl Flags {
    /// Prints the start of the list at `path`.
    pub fn print<T: Serialize + DeserializeOwned, const N: usize>(
        &self,
        client: &mut Client,
        path: &str,
        headings: [&str; N],
        row: impl Fn(&T) -> [String; N],
    ) -> Result<()> {
        let (items, has_more) = client.list(path, self.limit.get())?;
        print(&items, self.json, headings, row)?;
        if has_more {
            terminal::log("There are more: raise `--limit`");
        }
        Ok(())
    }
}

pub fn print<T: Serialize, const N: usize>(
    items: &[T],
    json: bool,
    headings: [&str; N],
    row: impl Fn(&T) -> [String; N],
) -> Result<()> {
    if json {
        return terminal::out(&terminal::json(&items)?);
    }
    if items.is_empty() {
        terminal::log("There are none that you may see");
        return Ok(());
    }
    terminal::out(&grid(headings, items.iter().map(row)))
}

/// A table in which no cell can break its line or act on the terminal.
pub fn grid<const N: usize>(
    headings: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
) -> String {
    let rows = rows.map(|row| row.map(|cell| printable(&cell)).to_vec());
    table::draw(&std::iter::once(headings.map(String::from).to_vec()).chain(rows).collect(), N, N)
}

/// What the service's JSON calls a state, a view or a permission.
pub fn word(value: &impl Serialize) -> String {
    serde_json::json!(value).as_str().unwrap_or_default().to_owned()
}
