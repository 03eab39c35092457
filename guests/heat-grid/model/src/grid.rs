//! Where the patches lie, as regions.

use std::ops::Range;

use wasmfed_sdk::prelude::*;

/// The place of one patch.
pub struct Place {
    column: u64,
    row: u64,
}

impl Place {
    /// Patches are counted row by row.
    pub fn of_patch(index: u32) -> Result<Self> {
        let patches = rti::get_federates_of_type("patch").len() as u32;
        let side = patches.isqrt();
        if side * side != patches {
            return Err(format!("{patches} patches do not make a square").into());
        }
        if index >= patches {
            return Err(format!("there is no patch {index} among {patches}").into());
        }
        Ok(Self { column: (index % side).into(), row: (index / side).into() })
    }

    /// Records its temperature as one cell of the map.
    pub fn draw(&self, temperature: i32) -> Result {
        let corner = (self.column as f64, self.row as f64);
        map::grid("temperature", corner, 1.0, 1, &[temperature.into()])
    }

    /// The place alone.
    pub fn region(&self) -> Result<Region> {
        region(around(self.column, 0), around(self.row, 0))
    }

    /// The place and its four neighbours.
    pub fn cross(&self) -> Result<[Region; 2]> {
        Ok([
            region(around(self.column, 1), around(self.row, 0))?,
            region(around(self.column, 0), around(self.row, 1))?,
        ])
    }
}

fn around(middle: u64, reach: u64) -> Range<u64> {
    middle.saturating_sub(reach)..middle + reach + 1
}

fn region(columns: Range<u64>, rows: Range<u64>) -> Result<Region> {
    Region::new(&[(Dimension::named("Column")?, columns), (Dimension::named("Row")?, rows)])
}
