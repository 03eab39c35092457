//! What a trace of the evacuation shows, step by step.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::Value;

pub type Point = [f64; 2];

/// The steps in a second.
pub const RATE: usize = 5;

/// One pedestrians' step.
#[derive(Default)]
pub struct Frame {
    /// The agents that each partition drew.
    pub partitions: [Vec<Point>; 6],
    /// The positions that each partition was sent.
    pub seen: [Vec<Point>; 6],
    /// The agents that each partition acquired.
    pub acquired: [usize; 6],
    pub crossing: Vec<Point>,
    pub vehicles: Vec<Point>,
    /// The continuum's densities, if it drew them.
    pub densities: Option<Vec<f64>>,
    /// Those who have left one model, in a message that the next has not yet received.
    pub under_way: usize,
    /// How many agents went back into the continuum in this step.
    pub returning: usize,
    /// How many are said to have left the scenario in this step, by their fate.
    pub leaving: BTreeMap<String, usize>,
}

impl Frame {
    pub fn agents(&self) -> impl Iterator<Item = Point> {
        self.partitions.iter().flatten().copied()
    }
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Line<'a> {
    time: f64,
    federate: &'a str,
    action: &'a str,
    kind: &'a str,
    class: &'a str,
    layer: &'a str,
    figure: &'a str,
    at: f64,
    points: Vec<Point>,
    values: Value,
}

/// The frames of a trace in JSON, up to a time.
pub fn frames(trace: &str, seconds: usize) -> Vec<Frame> {
    let mut frames = Vec::from_iter((0..=seconds * RATE).map(|_| Frame::default()));
    let step = |time: f64| (time * RATE as f64).round() as usize;
    for line in trace.lines().filter(|it| !it.contains("\"grant\"") && !it.contains("\"requests\""))
    {
        let line: Line = serde_json::from_str(line).unwrap();
        let partition =
            line.federate.strip_prefix("partition-").map(|it| it.parse::<usize>().unwrap());
        let (now, values) = (step(line.time), &line.values);
        let frame = &mut frames[now];
        match (line.action, line.figure, line.kind, partition) {
            (_, "grid", ..) => frame.densities = Some(Vec::deserialize(values).unwrap()),
            (_, "positions", _, Some(place)) => frame.partitions[place].extend(line.points),
            (_, "positions", ..) if line.layer == "crossing" => frame.crossing.extend(line.points),
            (_, "positions", ..) if line.layer == "vehicles" => frame.vehicles.extend(line.points),
            ("receives", _, "update", Some(place)) => {
                let position = ["X", "Y"].map(|axis| values["Position"][axis].as_f64().unwrap());
                frame.seen[place].push(position);
            }
            (_, _, "attribute-ownership-acquisition-notification", Some(place)) => {
                frame.acquired[place] += 1;
            }
            ("sends", ..) if line.class == "Departure" => {
                let fate = values["Fate"].as_str().unwrap().to_owned();
                *frame.leaving.entry(fate).or_default() +=
                    values["People"].as_u64().unwrap() as usize;
            }
            ("sends", ..) if ["Inflow", "Crossing"].contains(&line.class) => {
                frame.returning += usize::from(line.class == "Inflow");
                frames
                    .iter_mut()
                    .take(step(line.at))
                    .skip(now + 1)
                    .for_each(|it| it.under_way += 1);
            }
            _ => {}
        }
    }
    frames
}
