//! Triggers.

use wasmfed_study::TriggerOption;

use crate::Diagnostic;

pub(super) fn check_probabilities(options: &[TriggerOption]) -> Result<(), Diagnostic> {
    const TOLERANCE: f64 = 1e-6;
    let given: Vec<f64> = options.iter().filter_map(|option| option.probability).collect();
    let sum: f64 = given.iter().sum();
    match given.len() {
        0 => Ok(()),
        count if count < options.len() => {
            Err(Diagnostic::new("give every option a probability, or none"))
        }
        _ if (sum - 1.0).abs() <= TOLERANCE => Ok(()),
        _ => Err(Diagnostic::new(format!("the probabilities add up to {}, not 1", sum as f32))),
    }
}
