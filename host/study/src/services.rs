//! The host of one step: the study services, WASI's back end, and the limits.

use std::{collections::BTreeSet, sync::Arc};

use serde::{Deserialize, Serialize};
use wasmfed_contract::{
    DecisionOption, Exception, ExceptionKind, Fault, FederateHandle, Files, Host, Identity,
    LogicalTime, ParameterValue, Point, Rti, Study, System,
};
use wasmfed_rti::Ambassador;

use crate::{Figure, Plan, context::Context, files::Edits, map::Drawings, quota::check};

/// The longest name of a metric, a decision, a key or an option, in bytes.
const MAX_NAME: usize = 256;
/// How far the probabilities of a decision's options may be from a sum of 1.
const PROBABILITY_TOLERANCE: f64 = 1e-6;

/// A decision, as a federate raised it.
#[derive(Debug)]
pub(crate) struct Question {
    pub decision: String,
    pub key: Option<String>,
    pub options: Vec<DecisionOption>,
}

/// That a trigger changes a parameter of the federates of one type.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Change {
    pub trigger: String,
    pub federate_type: String,
    pub parameter: String,
}

/// What a step leaves behind outside the RTI.
#[derive(Debug, Default)]
pub(crate) struct Products {
    pub output: Vec<u8>,
    pub metrics: Vec<(String, f64)>,
    pub drawings: Drawings,
    pub questions: Vec<Question>,
    pub edits: Edits,
    /// Changes to the clone's parameters that it has not read yet, and those that it just has.
    pub unread: Vec<Arc<Change>>,
    pub read: Vec<Arc<Change>>,
}

impl Products {
    /// Whether the step has added nothing to the history.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.size() == 0 && self.metrics.is_empty() && self.edits.is_empty()
    }

    /// Forgets what the step has added to the history.
    pub fn clear(&mut self) {
        self.metrics.clear();
        self.output.clear();
        self.edits = Edits::default();
        self.drawings.0.clear();
    }

    /// The bytes that count towards the limit on output.
    pub fn size(&self) -> u64 {
        (self.output.len() + self.drawings.0.len()) as u64
    }
}

pub(crate) struct Services<'a> {
    pub plan: &'a Plan,
    pub ambassador: &'a mut Ambassador,
    pub context: &'a mut Context,
    pub products: &'a mut Products,
    /// The bytes that the federate printed, and recorded for the map, before this step.
    pub printed: u64,
}

impl Host for Services<'_> {
    fn rti(&mut self) -> &mut dyn Rti {
        self.ambassador
    }

    fn study(&mut self) -> &mut dyn Study {
        self
    }

    fn system(&mut self) -> &mut dyn System {
        self
    }

    #[inline]
    fn check_limits(&self) -> Result<(), Fault> {
        let (limits, products) = (&self.plan.limits, &self.products);
        let calls =
            self.ambassador.effect_count() + products.metrics.len() + products.questions.len();
        check(calls as u64, limits.calls, "calls", "messages and other lasting calls in one step")?;
        check(
            self.ambassador.effect_bytes() as u64,
            limits.sent,
            "sent",
            "bytes sent in one step",
        )?;
        check(self.printed + products.size(), limits.output, "output", "bytes of output")
    }
}

impl Services<'_> {
    fn draw(&mut self, layer: &str, figure: &Figure) -> Result<(), Exception> {
        check_name("layer", layer, &[]).map_err(invalid)?;
        let now = self.ambassador.time();
        figure.check(now).map_err(|flaw| invalid(format!("on the layer `{layer}`, {flaw}")))?;
        self.products.drawings.push(now, layer, figure);
        Ok(())
    }
}

#[cold]
pub(crate) fn limit_fault(excess: String, key: &str) -> Fault {
    Fault::limit(format!("{excess}; the limit is `{key}` under `[limits]`"))
}

impl Study for Services<'_> {
    fn get_identity(&mut self) -> Identity {
        let handle = self.ambassador.federate();
        let (earlier, rest) = self.plan.federates.split_at(handle as usize);
        let (name, federate_type) = (rest[0].name.clone(), rest[0].federate_type.clone());
        let index = earlier.iter().filter(|other| other.federate_type == federate_type).count();
        Identity { handle, name, federate_type, index: index as u32 }
    }

    fn get_federates_of_type(&mut self, federate_type: &str) -> Vec<FederateHandle> {
        let federates = (0..).zip(&self.plan.federates);
        federates.filter(|(_, it)| it.federate_type == federate_type).map(|it| it.0).collect()
    }

    fn get_parameter(&mut self, name: &str) -> Option<ParameterValue> {
        let Products { unread, read, .. } = self.products;
        read.extend(unread.extract_if(.., |change| change.parameter == name));
        self.context.parameter(name).cloned()
    }

    fn decide(
        &mut self,
        decision: &str,
        key: Option<String>,
        options: Vec<DecisionOption>,
    ) -> Result<(), Exception> {
        let question = Question { decision: decision.to_owned(), key, options };
        question.check().map_err(invalid)?;
        self.products.questions.push(question);
        Ok(())
    }

    fn record_metric(&mut self, name: &str, value: f64) -> Result<(), Exception> {
        check_name("metric", name, &[]).map_err(invalid)?;
        if !value.is_finite() {
            return Err(invalid(format!("the metric `{name}` must be finite, not {value}")));
        }
        self.products.metrics.push((name.to_owned(), value));
        Ok(())
    }

    fn record_positions(
        &mut self,
        layer: &str,
        points: Vec<Point>,
        values: Vec<f64>,
    ) -> Result<(), Exception> {
        self.draw(layer, &Figure::Positions { points, values })
    }

    fn record_trip(
        &mut self,
        layer: &str,
        start: Point,
        end: Point,
        arrival: LogicalTime,
        value: Option<f64>,
    ) -> Result<(), Exception> {
        self.draw(layer, &Figure::Trip { start, end, arrival, value })
    }

    fn record_grid(
        &mut self,
        layer: &str,
        corner: Point,
        cell_size: f64,
        columns: u32,
        values: Vec<f64>,
    ) -> Result<(), Exception> {
        self.draw(layer, &Figure::Grid { corner, cell_size, columns, values })
    }

    fn record_outline(&mut self, layer: &str, points: Vec<Point>) -> Result<(), Exception> {
        self.draw(layer, &Figure::Outline(points))
    }

    fn set_merge_checks(&mut self, enabled: bool) {
        self.context.allows_merging = enabled;
    }

    fn random(&mut self) -> u64 {
        self.context.random.next()
    }

    fn random_keyed(&mut self, entity: u64, event: u64) -> u64 {
        self.context.random.keyed(entity, event)
    }
}

impl System for Services<'_> {
    fn print(&mut self, bytes: &[u8]) {
        // One byte past the limit is enough to fail the step.
        let used = self.printed + self.products.output.len() as u64;
        let room = self.plan.limits.output.saturating_add(1).saturating_sub(used);
        self.products.output.extend_from_slice(&bytes[..room.min(bytes.len() as u64) as usize]);
    }

    fn now(&self) -> u64 {
        (self.ambassador.time() * self.plan.seconds_per_unit * 1e9).round() as u64
    }

    fn entropy(&mut self, bytes: &mut [u8]) {
        self.context.random.fill_entropy(bytes);
    }

    fn files(&mut self) -> Option<&mut dyn Files> {
        Some(self)
    }
}

impl Question {
    /// The name under which its answer sticks.
    pub fn label(&self) -> String {
        match &self.key {
            Some(key) => format!("{}[{key}]", self.decision),
            None => self.decision.clone(),
        }
    }

    /// The forbidden characters are those that would make a scenario's name ambiguous.
    pub fn check(&self) -> Result<(), String> {
        let Self { decision, key, options } = self;
        check_name("decision", decision, &[',', '=', '['])?;
        key.iter().try_for_each(|key| check_name("key", key, &[',', '=']))?;
        let mut names = BTreeSet::new();
        for DecisionOption { name, .. } in options {
            check_name("option", name, &[','])?;
            if !names.insert(name) {
                return Err(format!("the decision `{decision}` has the option `{name}` twice"));
            }
        }
        if options.is_empty() {
            return Err(format!("the decision `{decision}` has no options"));
        }
        let given: Vec<f64> = options.iter().filter_map(|option| option.probability).collect();
        let is_distribution = given.len() == options.len()
            && given.iter().all(|&probability| probability >= 0.0)
            && (given.iter().sum::<f64>() - 1.0).abs() <= PROBABILITY_TOLERANCE;
        if given.is_empty() || is_distribution {
            return Ok(());
        }
        Err(format!("give every option of `{decision}` a probability, with a sum of 1, or none"))
    }
}

fn check_name(what: &str, name: &str, forbidden: &[char]) -> Result<(), String> {
    if name.is_empty() || name.len() > MAX_NAME {
        return Err(format!("the name of a {what} has 1 to {MAX_NAME} bytes, not {}", name.len()));
    }
    match name.chars().find(|character| forbidden.contains(character)) {
        Some(character) => Err(format!("the {what} `{name}` may not contain `{character}`")),
        None => Ok(()),
    }
}

fn invalid(message: String) -> Exception {
    Exception::new(ExceptionKind::InvalidArgument, message)
}
