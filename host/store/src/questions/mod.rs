//! The questions of a study, from the manifest and from requests, as triggers of a plan.
//!
//! Every name in them is checked here, before anything runs.

mod cases;
mod condition;
mod intervention;
mod names;
mod presentation;
mod reader;
mod request;
mod sheet;
mod splitting;
mod sweeps;
mod triggers;

use std::collections::BTreeMap;

pub use intervention::{Change, Intervened, Intervention};
pub(crate) use names::Classes;
pub use presentation::{Goal, Presentation, Total};
pub use request::{Cases, Instant, Request, Variation};
pub(crate) use splitting::RareEvent;
use wasmfed_contract::LogicalTime;
use wasmfed_study::{Merging, Plan, Trigger, When};

use self::{
    names::Names,
    reader::Reader,
    sweeps::{Sweep, gather},
};
use crate::{Diagnostic, Files, Manifest};

/// The decision whose options are the replications.
pub(crate) const REPLICATION: &str = "replication";

/// What is known of a study's questions beyond its plan.
#[derive(Clone, Default)]
pub(crate) struct Questions {
    pub merging: Merging,
    pub baseline: BTreeMap<String, String>,
    pub rare_event: Option<RareEvent>,
    pub presentation: Presentation,
    pub interventions: Vec<Intervened>,
    /// The time of the last request.
    pub asked_at: LogicalTime,
    swept: Vec<Swept>,
}

/// A sweep that is in the plan.
#[derive(Clone)]
struct Swept {
    subject: String,
    time: LogicalTime,
    parameters: Vec<String>,
    /// Its trigger's place in the plan.
    place: usize,
}

impl Questions {
    /// Adds the manifest's study sections to a plan that has none.
    pub fn load(
        plan: &mut Plan,
        manifest: &Manifest,
        files: &Files,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Self, Diagnostic> {
        let (bare, sections) = (plan.clone(), &manifest.sections);
        let reader = Reader { names: Names::new(&bare), manifest: &manifest.place, files };
        let mut questions = Self::default();
        questions.merging.interval = sections.study.merge_interval.map_or(0.0, |time| time.0);
        questions.presentation = reader.presentation(&sections.report)?;
        plan.triggers = reader.triggers(&sections.triggers)?;
        if let Some(splitting) = &sections.splitting {
            let (event, triggers) = reader.splitting(splitting, &plan.triggers)?;
            questions.rare_event = Some(event);
            plan.triggers.extend(triggers);
        }
        questions.add_sweeps(plan, reader.sweeps(sections)?, 0.0, warnings)?;
        warnings.extend(reader.check_followers(&sections.triggers, &plan.triggers)?);
        for prune in &sections.prunes {
            plan.prune.push(reader.condition(&prune.when)?);
        }
        for keep in &sections.keeps {
            plan.rankings.extend(reader.rankings(keep)?);
        }
        Ok(questions)
    }

    pub fn ask(
        &mut self,
        plan: &mut Plan,
        request: &Request,
        now: LogicalTime,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<(), Diagnostic> {
        self.asked_at = now;
        plan.seed = request.seed.unwrap_or(plan.seed);
        plan.until = request.until.map_or(plan.until, Instant::get);
        self.merging.approximate |= request.approximate;
        self.merging.interval = request.merge_interval.map_or(self.merging.interval, Instant::get);
        self.baseline.extend(request.baseline.clone());
        let sweeps = requested_sweeps(&Names::new(plan), request, now)?;
        self.add_sweeps(plan, sweeps, now, warnings)?;
        for (decision, options) in &request.choose {
            let earlier = plan.choose.insert(decision.clone(), options.clone());
            if let Some(earlier) = earlier
                && let Some(option) = options.iter().find(|option| !earlier.contains(option))
            {
                let message = format!("the earlier run did not explore `{decision}={option}`");
                return Err(
                    Diagnostic::new(message).suggest(option, earlier.iter().map(|it| &**it))
                );
            }
        }
        if let Some(intervention) = &request.intervention {
            self.interventions.push(intervention.add_to(plan, now, warnings)?);
        }
        self.check_options(plan)?;
        check_size(plan)
    }

    /// A sweep takes the place of an earlier request's, or the manifest's, that has its subject and
    /// time. That one has not fired, so no checkpoint can tell the difference.
    fn add_sweeps(
        &mut self,
        plan: &mut Plan,
        sweeps: Vec<Sweep>,
        now: LogicalTime,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<(), Diagnostic> {
        let mut added = Vec::new();
        for Sweep { subject, time, parameters, options, place: written_at, doubt } in sweeps {
            warnings.extend(doubt);
            let refuse = |message| Diagnostic { place: written_at, ..Diagnostic::new(message) };
            if time < now {
                return Err(refuse(format!(
                    "`{subject}` cannot change at time {time}: the run has already reached {now}"
                )));
            }
            let replaced = self.swept.iter().position(|known| {
                (&known.subject, known.time) == (&subject, time) && !added.contains(&known.place)
            });
            let place = replaced.map_or(plan.triggers.len(), |it| self.swept.remove(it).place);
            let at_once = self.swept.iter().filter(|known| known.time == time);
            if let Some(twice) =
                at_once.flat_map(|known| &known.parameters).find(|it| parameters.contains(it))
            {
                return Err(refuse(format!("`{twice}` is varied twice at time {time}")));
            }
            match plan.triggers.get_mut(place) {
                Some(trigger) => trigger.options = options,
                None => {
                    let (name, is_sampling) =
                        (free_name(plan, &subject, time), parameters.is_empty());
                    plan.triggers.push(Trigger {
                        name,
                        when: When::At(time),
                        options,
                        is_sampling,
                        added: None,
                    });
                }
            }
            self.swept.push(Swept { subject, time, parameters, place });
            added.push(place);
        }
        Ok(())
    }

    /// The options of a model's decisions are known only once it has raised them.
    fn check_options(&self, plan: &Plan) -> Result<(), Diagnostic> {
        for trigger in &plan.triggers {
            let baseline = self.baseline.get(&trigger.name);
            let mut named = plan.choose.get(&trigger.name).into_iter().flatten().chain(baseline);
            named.try_for_each(|option| check_option(trigger, option))?;
        }
        Ok(())
    }
}

fn requested_sweeps(
    names: &Names<'_>,
    request: &Request,
    now: LogicalTime,
) -> Result<Vec<Sweep>, Diagnostic> {
    let time = |at: Option<Instant>| names.time(at.map_or(now, Instant::get));
    let vary = |variation: &Variation| {
        let parameter = names.parameter(&variation.parameter)?;
        let values = sweeps::read_list(&parameter, &variation.values)?;
        Sweep::of_values(&parameter, values, time(variation.at)?)
    };
    let varied = (request.vary.iter())
        .map(|it| vary(it).map_err(|error| error.context(&format!("cannot vary `{it}`"))));
    let cases = (request.cases.iter().enumerate())
        .map(|(nth, it)| cases::sweep(names, it, nth, time(it.at)?));
    let replications = request.replications.map(|it| Sweep::of_replications(it.get().into(), now));
    gather(varied.chain(cases).chain(replications))
}

fn free_name(plan: &Plan, subject: &str, time: LogicalTime) -> String {
    let mut name = subject.to_owned();
    while plan.triggers.iter().any(|trigger| trigger.name == name) {
        name = format!("{name}@{time}");
    }
    name
}

fn check_option(trigger: &Trigger, option: &str) -> Result<(), Diagnostic> {
    let options = || trigger.options.iter().map(|option| &*option.name);
    if options().any(|known| known == option) {
        return Ok(());
    }
    let message = format!("the decision `{}` has no option `{option}`", trigger.name);
    Err(Diagnostic::new(message).suggest(option, options()))
}

/// Refuses timed triggers whose grid is sure to pass the limit on scenarios.
fn check_size(plan: &Plan) -> Result<(), Diagnostic> {
    let timed = plan.triggers.iter().filter_map(|trigger| match trigger.when {
        _ if trigger.added.as_ref().is_some_and(|scope| !scope.choices.is_empty()) => None,
        When::At(time) if time <= plan.until => Some((time, trigger)),
        _ => None,
    });
    let mut timed: Vec<_> = timed.collect();
    timed.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut factors, mut scenarios, mut before) = (Vec::new(), 1, 0.0);
    for (time, trigger) in timed {
        let is_ranked = plan.rankings.iter().any(|it| (before..time).contains(&it.time));
        let is_cut = plan.cuts.iter().any(|cut| before < cut.time && cut.time <= time);
        if is_ranked || is_cut || before < time && !plan.prune.is_empty() {
            (factors, scenarios) = (Vec::new(), 1);
        }
        let options = plan.choose.get(&trigger.name).map_or(trigger.options.len(), Vec::len);
        factors.push(format!("{options} of `{}`", trigger.name));
        (scenarios, before) = (scenarios * options as u128, time);
        if scenarios > plan.limits.scenarios.into() {
            let (factors, limit) = (factors.join(" × "), plan.limits.scenarios);
            let message =
                format!("{scenarios} scenarios ({factors}) would pass the limit of {limit}");
            return Err(Diagnostic::new(message)
                .help("explore fewer options, or raise `scenarios` under `[limits]`"));
        }
    }
    Ok(())
}
