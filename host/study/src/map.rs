//! What federates record for the map.

use std::{iter, sync::Arc};

use serde::{Deserialize, Serialize};
use wasmfed_contract::{FederateHandle, LogicalTime, Point};
use wasmfed_rti::{ScenarioSet, Span};

use crate::{digest::encode, history::Record};

/// Something that a federate put on a layer of the map.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Drawing {
    /// The federate's logical time.
    pub time: LogicalTime,
    /// The layer's name, which is federation-wide.
    pub layer: String,
    /// What it put there.
    pub figure: Figure,
}

/// What a layer can hold. All numbers are finite. Digests cover the encoding of this type.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Figure {
    /// Where things are, until the federate's next positions on the layer.
    Positions {
        /// Their places.
        points: Vec<Point>,
        /// None, or one for each point.
        values: Vec<f64>,
    },
    /// Something that moves in a straight line, and is gone once it has arrived.
    Trip {
        /// Where it is now.
        start: Point,
        /// Where it arrives.
        end: Point,
        /// When it arrives.
        arrival: LogicalTime,
        /// What colours it.
        value: Option<f64>,
    },
    /// Square cells, until the federate's next grid on the layer.
    Grid {
        /// The corner with the least coordinates.
        corner: Point,
        /// The side of a cell.
        cell_size: f64,
        /// The cells in a row.
        columns: u32,
        /// Whole rows, from the corner on.
        values: Vec<f64>,
    },
    /// A line through some points, which stays.
    Outline(Vec<Point>),
}

impl Figure {
    /// Says what is wrong with a figure that is recorded at `now`.
    pub(crate) fn check(&self, now: LogicalTime) -> Result<(), String> {
        match self {
            Self::Positions { points, values } => {
                if !values.is_empty() && values.len() != points.len() {
                    let (points, values) = (points.len(), values.len());
                    return Err(format!(
                        "{points} points need as many values or none, not {values}"
                    ));
                }
                check_finite(points, values)
            }
            Self::Trip { start, end, arrival, value } => {
                if !(now..f64::INFINITY).contains(arrival) {
                    return Err(format!("a trip that starts at {now} cannot arrive at {arrival}"));
                }
                check_finite(&[*start, *end], value.as_slice())
            }
            Self::Grid { corner, cell_size, columns, values } => {
                if !cell_size.is_finite() || *cell_size <= 0.0 {
                    return Err(format!("a cell's size must be more than 0, not {cell_size}"));
                }
                if *columns == 0 || !values.len().is_multiple_of(*columns as usize) {
                    return Err(format!("{} values do not make rows of {columns}", values.len()));
                }
                check_finite(&[*corner], values)
            }
            Self::Outline(points) if points.len() < 2 => {
                Err(format!("an outline needs two points or more, not {}", points.len()))
            }
            Self::Outline(points) => check_finite(points, &[]),
        }
    }
}

fn check_finite(points: &[Point], values: &[f64]) -> Result<(), String> {
    let mut numbers = points.iter().flat_map(|point| [&point.x, &point.y]).chain(values);
    match numbers.find(|number| !number.is_finite()) {
        Some(number) => Err(format!("coordinates and values must be finite, not {number}")),
        None => Ok(()),
    }
}

/// Drawings in the order of recording. They are kept encoded, as most are never looked at again.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Drawings(pub Vec<u8>);

impl Drawings {
    pub fn push(&mut self, time: LogicalTime, layer: &str, figure: &Figure) {
        encode(&mut self.0, &(time, layer, figure));
    }

    /// Decodes them.
    pub fn iter(&self) -> impl Iterator<Item = Drawing> {
        let mut rest = self.0.as_slice();
        iter::from_fn(move || {
            let drawing;
            (drawing, rest) = postcard::take_from_bytes(rest).ok()?;
            Some(drawing)
        })
    }

    /// Whether a federate could have recorded these.
    pub fn are_sound(&self) -> bool {
        self.iter().all(|it| it.time >= 0.0 && it.figure.check(it.time).is_ok())
    }
}

/// The drawings of all scenarios, and which of them is meant.
///
/// Few scenarios are ever drawn, so none gets a list of its own.
#[derive(Clone, Debug, Default)]
pub(crate) struct Atlas {
    records: Arc<[(ScenarioSet, Arc<Record>)]>,
    scenario: u64,
}

impl Atlas {
    pub fn new(records: &[(ScenarioSet, Arc<Record>)]) -> Self {
        let drawn = records.iter().filter(|(_, record)| !record.drawings.0.is_empty());
        Self { records: drawn.cloned().collect(), scenario: 0 }
    }

    pub fn of(&self, scenario: Span) -> Self {
        Self { records: self.records.clone(), scenario: scenario.start }
    }

    pub fn sheets(&self) -> impl Iterator<Item = Sheet<'_>> {
        let own = self.records.iter().filter(|(credited, _)| credited.contains(self.scenario));
        own.map(|(_, record)| Sheet(record))
    }
}

/// What one clone drew while it served one set of scenarios. All of those share it.
#[derive(Clone, Copy, Debug)]
pub struct Sheet<'a>(&'a Record);

impl Sheet<'_> {
    /// Equal for a sheet that two scenarios of an outcome share, and for no others.
    pub fn key(self) -> usize {
        std::ptr::from_ref(self.0).addr()
    }

    /// Who drew it.
    pub fn federate(self) -> FederateHandle {
        self.0.federate
    }

    /// Its drawings, in order.
    pub fn drawings(self) -> impl Iterator<Item = Drawing> {
        self.0.drawings.iter()
    }
}
