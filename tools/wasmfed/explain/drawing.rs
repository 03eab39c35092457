//! What a federate recorded for the map, as an entry.

use wasmfed_contract::Point;
use wasmfed_fom::Value;
use wasmfed_study::{Drawing, Figure};

use super::entry::Entry;

/// A line of text gives the length of a longer list, and only the JSON its items.
const MOST_SHOWN: usize = 8;

pub fn entry(Drawing { layer, figure, .. }: &Drawing) -> Entry {
    let named = |kind| Entry::new("draws").name("figure", kind).name("layer", layer);
    let numbers = |values: &[f64]| values.iter().copied().map(Value::Float).collect();
    let places = |points: &[Point]| points.iter().map(place).collect();
    match figure {
        Figure::Positions { points, values } => listing(
            listing(named("positions"), "points", places(points)),
            "values",
            numbers(values),
        ),
        Figure::Trip { start, end, arrival, value } => named("trip")
            .labelled("start", place(start))
            .labelled("end", place(end))
            .labelled("arrival", Value::Float(*arrival))
            .labelled("value", value.map(Value::Float)),
        Figure::Grid { corner, cell_size, columns, values } => {
            let entry = named("grid")
                .labelled("corner", place(corner))
                .labelled("cell_size", Value::Float(*cell_size))
                .labelled("columns", Value::Integer((*columns).into()));
            listing(entry, "values", numbers(values))
        }
        Figure::Outline(points) => listing(named("outline"), "points", places(points)),
    }
}

fn place(point: &Point) -> Value {
    Value::Array(vec![Value::Float(point.x), Value::Float(point.y)])
}

fn listing(entry: Entry, key: &'static str, items: Vec<Value>) -> Entry {
    match items.len() {
        0 => entry,
        1..=MOST_SHOWN => entry.labelled(key, Value::Array(items)),
        count => entry.aside(&format!("{count} {key}")).detail(key, Value::Array(items)),
    }
}
