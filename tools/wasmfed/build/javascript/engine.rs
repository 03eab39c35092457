//! The JavaScript engine as a component, with a slot in its memory for a program.
//!
//! Components that come from one engine differ only in data, so they share their compiled code.

use std::{fs, ops::Range, path::Path, process::Command};

use anyhow::{Context, Result};

use super::{ENGINE, PINS, joined};
use crate::{
    build::tools::{self, Tools},
    embedded, terminal,
};

/// Room for most models. A larger one gets an engine with the next power of two.
const SMALLEST_SLOT: usize = 1 << 20;

/// loader.js fills the empty slot with the second of these, after the first.
const SLOT_BYTES: [u8; 2] = [0xfe, 0xff];

pub struct Engine {
    component: Vec<u8>,
    slot: Range<usize>,
}

impl Engine {
    /// Makes it with the `scripts`, unless it is among the `tools` already.
    pub fn with_room_for(program: &[u8], tools: &Tools, scripts: &Path) -> Result<Self> {
        let capacity = (size_of::<u32>() + program.len()).next_power_of_two().max(SMALLEST_SLOT);
        let pins = [&joined(PINS), &joined(ENGINE), embedded::WIT, &capacity.to_string()].concat();
        let folder = tools.install("javascript-engine", pins, |folder| {
            terminal::log("This takes about a minute, once");
            let mut node = Command::new("node");
            node.arg(scripts.join("engine.js")).args([&capacity.to_string(), "engine.wasm"]);
            tools::run(node.current_dir(folder)).map(drop)
        })?;
        let component = fs::read(folder.join("engine.wasm")).unwrap_or_default();
        let [first, rest] = SLOT_BYTES;
        let is_slot = |bytes: &[u8]| bytes[0] == first && bytes[1..].iter().all(|&it| it == rest);
        let start = component.windows(capacity).position(is_slot).with_context(|| {
            format!("the JavaScript engine is damaged; delete {}", folder.display())
        })?;
        Ok(Self { component, slot: start..start + capacity })
    }

    /// The component that runs `program`.
    pub fn running(mut self, program: &[u8]) -> Result<Vec<u8>> {
        let mut contents = [&u32::try_from(program.len())?.to_le_bytes(), program].concat();
        contents.resize(self.slot.len(), 0);
        self.component[self.slot].copy_from_slice(&contents);
        Ok(self.component)
    }
}
