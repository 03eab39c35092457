//! The four ways to meet a large order: what each adds to a day's output, and what that costs.

use std::fmt;

use supply_chain_common::count_of;
use wasmfed_sdk::prelude::*;

/// What each source adds, as a share of the regular capacity.
const OVERTIME_SHARE: f64 = 0.5;
const SUBCONTRACTOR_SHARE: f64 = 1.5;
const NEW_LINE_SHARE: f64 = 0.6;
const DAYS_TO_BUILD_A_LINE: f64 = 20.0;

#[derive(Clone, Copy)]
pub enum Policy {
    /// Carry on, and pay the penalties.
    Normal,
    /// Work longer while the backlog is above the limit.
    Overtime,
    /// Pass work to a competitor while the backlog is above the limit.
    Subcontract,
    /// Buy another line: late to start, and there for good.
    Expand,
}

/// One day's production.
pub struct Shift {
    /// How many units can be started.
    pub units: i32,
    /// What that costs beyond regular production.
    pub extra_cost: f64,
}

impl Policy {
    pub const ALL: [Self; 4] = [Self::Normal, Self::Overtime, Self::Subcontract, Self::Expand];

    /// The shift on the day that is `days_in_force` after the policy was chosen.
    pub fn plan_shift(self, backlog: i32, days_in_force: f64) -> Result<Shift> {
        let agents = f64::from(count_of("agent"));
        let regular = agents * parameter::<f64>("capacity")?;
        let excess = f64::from(backlog) - regular - parameter::<f64>("limit")?;
        let bought_by_the_unit = |share: f64, price: &str| -> Result<_> {
            let units = excess.min(share * regular).max(0.0).floor();
            Ok((units, units * parameter::<f64>(price)?))
        };
        let (extra_units, extra_cost) = match self {
            Self::Normal => (0.0, 0.0),
            Self::Overtime => bought_by_the_unit(OVERTIME_SHARE, "overtime_premium")?,
            Self::Subcontract => bought_by_the_unit(SUBCONTRACTOR_SHARE, "subcontract_loss")?,
            Self::Expand if days_in_force == 0.0 => (0.0, agents * parameter::<f64>("line_price")?),
            Self::Expand if days_in_force < DAYS_TO_BUILD_A_LINE => (0.0, 0.0),
            Self::Expand => (NEW_LINE_SHARE * regular, agents * parameter::<f64>("line_wages")?),
        };
        Ok(Shift { units: (regular + extra_units) as i32, extra_cost })
    }
}

impl fmt::Display for Policy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Normal => "normal",
            Self::Overtime => "overtime",
            Self::Subcontract => "subcontract",
            Self::Expand => "expand",
        })
    }
}
