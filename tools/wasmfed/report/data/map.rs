//! What the map plays back. Scenarios share the sheets that they have in common.

use std::collections::{BTreeMap, HashMap, HashSet};

use serde::Serialize;
use wasmfed_contract::{FederateHandle, LogicalTime};
use wasmfed_store::Results;
use wasmfed_study::{Drawing, Sheet};

use super::{
    metrics::unit,
    scenarios::Selection,
    sieve::{Kind, MARK_COST, Sieve},
};

/// The numbers in the whole map. Further scenarios are added until it is used up.
const BUDGET: usize = 450_000;
const MOST_SCENARIOS: usize = 40;
const MOST_LAYERS: usize = 12;
/// Only so few federates have their names beside their points.
const MOST_NAMES: usize = 64;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Map<'a> {
    unit: Option<&'a str>,
    /// The name and the unit of each.
    layers: Vec<(String, Option<&'a str>)>,
    federates: Vec<&'a str>,
    sheets: Vec<(FederateHandle, Vec<Mark>)>,
    /// The places of each scenario's sheets, by its place in the list.
    scenarios: BTreeMap<usize, Vec<usize>>,
    /// The most states that are kept of a layer, unless all are.
    frames: Option<usize>,
    /// One in so many points and trips is kept, and about so many cells are averaged.
    stride: usize,
    is_missing_layers: bool,
}

/// The time, the layer's place, the kind of figure, its geometry, and its values.
#[derive(Serialize)]
struct Mark(LogicalTime, usize, Kind, Vec<f32>, Vec<f32>);

impl<'a> Map<'a> {
    /// `None` if nothing was recorded for a map.
    pub fn new(results: &'a Results<'a>, selection: &Selection<'_>) -> Option<Self> {
        let scenarios = selection.by_interest.iter().take(MOST_SCENARIOS);
        let drawn = Vec::from_iter(scenarios.filter(|(_, it)| it.sheets().next().is_some()));
        let mut keys = HashSet::new();
        let first_two = drawn.iter().take(2).flat_map(|(_, scenario)| scenario.sheets());
        let sieve = Sieve::fitting(first_two.filter(|sheet| keys.insert(sheet.key())), BUDGET);

        let names = results.plan.federates.iter().map(|federate| federate.name.as_str());
        let mut map = Self {
            unit: results.presentation().map_unit.as_deref(),
            layers: Vec::new(),
            federates: if names.len() <= MOST_NAMES { names.collect() } else { Vec::new() },
            sheets: Vec::new(),
            scenarios: BTreeMap::new(),
            frames: sieve.frames,
            stride: sieve.stride,
            is_missing_layers: false,
        };
        let (mut places, mut used) = (HashMap::new(), 0);
        for (listed, scenario) in drawn {
            let (known, mut own) = (map.sheets.len(), Vec::new());
            for sheet in scenario.sheets() {
                own.push(*places.entry(sheet.key()).or_insert_with(|| {
                    let marks = map.marks(results, sheet, &sieve);
                    used +=
                        marks.iter().map(|it| MARK_COST + it.3.len() + it.4.len()).sum::<usize>();
                    map.sheets.push((sheet.federate(), marks));
                    map.sheets.len() - 1
                }));
            }
            used += own.len();
            if used > BUDGET && map.scenarios.len() >= 2 {
                map.sheets.truncate(known);
                break;
            }
            map.scenarios.insert(*listed, own);
        }
        (!map.sheets.is_empty()).then_some(map)
    }

    fn marks(&mut self, results: &Results<'a>, sheet: Sheet<'_>, sieve: &Sieve) -> Vec<Mark> {
        let marks = sieve.sift(sheet).filter_map(|Drawing { time, layer, figure }| {
            let (geometry, values) = sieve.numbers(&layer, &figure);
            Some(Mark(time, self.layer(results, layer)?, Kind::of(&figure), geometry, values))
        });
        marks.collect()
    }

    fn layer(&mut self, results: &Results<'a>, name: String) -> Option<usize> {
        let place = self.layers.iter().position(|known| known.0 == name);
        if place.is_none() && self.layers.len() < MOST_LAYERS {
            let unit = unit(results, &name);
            self.layers.push((name, unit));
            return Some(self.layers.len() - 1);
        }
        self.is_missing_layers |= place.is_none();
        place
    }
}
