//! The manifest's `[report]`: which metric decides, and how quantities are shown.

use std::{collections::BTreeMap, sync::Arc};

use wasmfed_contract::FederateHandle;

use super::{names::split, reader::Reader};
use crate::{
    Diagnostic,
    manifest::{Spanned, study},
};

/// How a report shows a run. No result depends on it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Presentation {
    /// What ranks the options.
    pub goal: Option<Goal>,
    /// The metrics whose values add up.
    pub totals: Vec<Total>,
    /// The unit of each metric, parameter or layer that has one.
    pub units: BTreeMap<String, String>,
    /// The unit of the map's coordinates.
    pub map_unit: Option<String>,
}

/// The metric that decides.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Goal {
    /// `FEDERATE.METRIC`, or the name of a total.
    pub metric: String,
    /// Whether more is better.
    pub is_highest_best: bool,
}

/// The sum of all values that some federates record under one name.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Total {
    /// `FEDERATE.METRIC`, where an entry stands for all its federates.
    pub name: String,
    /// Those federates, in order.
    pub federates: Arc<[FederateHandle]>,
    /// The metric's name within each.
    pub metric: String,
}

impl Presentation {
    /// The goal, unless it is a total. That has a value even if nothing is recorded.
    pub(crate) fn recorded_goal(&self) -> Option<&str> {
        let goal = self.goal.as_ref().map(|goal| goal.metric.as_str());
        goal.filter(|&goal| self.totals.iter().all(|total| total.name != goal))
    }
}

impl Reader<'_> {
    pub fn presentation(&self, written: &study::Report) -> Result<Presentation, Diagnostic> {
        let study::Report { lowest, highest, totals, units, map_unit } = written;
        if let (Some(_), Some(second)) = (lowest, highest) {
            return Err(self.mistake(second.span(), "rank by either `lowest` or `highest`"));
        }
        let totals = totals.iter().map(|it| self.total(it)).collect::<Result<Vec<_>, _>>()?;
        let goal = |written: &Spanned<String>| {
            let name = self.total(written)?.name;
            if totals.iter().all(|total| total.name != name) {
                self.metric(written)?;
            }
            Ok::<_, Diagnostic>(Goal { metric: name, is_highest_best: highest.is_some() })
        };
        let goal = lowest.as_ref().or(highest.as_ref()).map(goal).transpose()?;
        let units = units.iter().map(|(name, unit)| match split(name, "") {
            Ok((federate, rest)) if self.names.is_federate(&federate) => {
                (format!("{federate}.{rest}"), unit.clone())
            }
            _ => (name.clone(), unit.clone()),
        });
        Ok(Presentation { goal, totals, units: units.collect(), map_unit: map_unit.clone() })
    }

    fn total(&self, written: &Spanned<String>) -> Result<Total, Diagnostic> {
        self.read(written, |name| {
            let (federate, metric) = split(name, "FEDERATE.METRIC")?;
            let federates = self.names.handles(&federate)?.clone();
            Ok(Total { name: format!("{federate}.{metric}"), federates, metric: metric.to_owned() })
        })
    }
}
