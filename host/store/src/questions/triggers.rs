//! The manifest's triggers: when they fire, and what their options set and send.

use wasmfed_contract::{HandleValue, ParameterValue};
use wasmfed_fom::Value;
use wasmfed_study::{Action, Trigger, TriggerOption, When};

use super::{
    REPLICATION, check_option,
    names::Classes,
    reader::Reader,
    sweeps::{MOST_NAME_BYTES, first_repeat},
};
use crate::{
    Diagnostic,
    manifest::{
        Spanned,
        study::{self, Data},
    },
};

type Entries = [(Spanned<String>, Data)];

impl Reader<'_> {
    pub fn triggers(
        &self,
        written: &[Spanned<study::Trigger>],
    ) -> Result<Vec<Trigger>, Diagnostic> {
        self.check_names(written.iter().map(|it| &it.get_ref().name).collect(), &[',', '=', '['])?;
        written.iter().map(|trigger| self.trigger(trigger.get_ref())).collect()
    }

    /// Checks each `after` that names a trigger. One that nearly does may mean a model's decision,
    /// and gets a warning.
    pub fn check_followers(
        &self,
        written: &[Spanned<study::Trigger>],
        triggers: &[Trigger],
    ) -> Result<Vec<Diagnostic>, Diagnostic> {
        let mut warnings = Vec::new();
        for (written, follower) in written.iter().zip(triggers) {
            let (Some(after), When::After { decision, option, .. }) =
                (&written.get_ref().after, &follower.when)
            else {
                continue;
            };
            if *decision == follower.name {
                return Err(self.mistake(after.span(), "a trigger cannot follow itself"));
            }
            let others = triggers.iter().map(|it| &*it.name).filter(|it| *it != follower.name);
            if let Some(leader) = triggers.iter().find(|trigger| trigger.name == *decision) {
                self.read(after, |_| option.iter().try_for_each(|it| check_option(leader, it)))?;
            } else if let Some(closest) = wasmfed_fom::suggest(decision, others) {
                let doubt = self.mistake(after.span(), format!("there is no trigger `{decision}`"));
                warnings.push(doubt.help(format!("did you mean `{closest}`?")));
            }
        }
        Ok(warnings)
    }

    fn trigger(&self, written: &study::Trigger) -> Result<Trigger, Diagnostic> {
        let study::Trigger { name, option, .. } = written;
        if name.get_ref() == REPLICATION {
            return Err(self.mistake(name.span(), "this name is that of the replications"));
        }
        if option.is_empty() {
            let mistake = self.mistake(name.span(), "this trigger has no option");
            return Err(mistake.help("add a `[[trigger.option]]` with a `name`"));
        }
        self.check_names(option.iter().map(|option| &option.name).collect(), &[','])?;
        let when = self.when(written)?;
        let options = option.iter().map(|it| self.option(it)).collect::<Result<Vec<_>, _>>()?;
        self.read(name, |_| check_probabilities(&options))?;
        Ok(Trigger { name: name.get_ref().clone(), when, options, is_sampling: false, added: None })
    }

    /// The `forbidden` characters are those that would make a scenario's name ambiguous.
    fn check_names(
        &self,
        names: Vec<&Spanned<String>>,
        forbidden: &[char],
    ) -> Result<(), Diagnostic> {
        for name in &names {
            if !(1..=MOST_NAME_BYTES).contains(&name.get_ref().len()) {
                let message = format!("a name has 1 to {MOST_NAME_BYTES} bytes");
                return Err(self.mistake(name.span(), message));
            }
            if let Some(character) = name.get_ref().chars().find(|it| forbidden.contains(it)) {
                return Err(
                    self.mistake(name.span(), format!("this name cannot hold `{character}`"))
                );
            }
        }
        let twice = first_repeat(names.iter().map(|name| &**name.get_ref())).map(|it| names[it]);
        twice.map_or(Ok(()), |name| {
            Err(self.mistake(name.span(), format!("the name `{}` is used twice", name.get_ref())))
        })
    }

    fn when(&self, written: &study::Trigger) -> Result<When, Diagnostic> {
        match (&written.at, &written.when, &written.after, &written.delay) {
            (Some(time), None, None, None) => Ok(When::At(self.time(Some(time))?)),
            (None, Some(condition), None, None) => Ok(When::Condition(self.condition(condition)?)),
            (None, None, Some(after), delay) => {
                let mut parts = after.get_ref().splitn(2, '=').map(|part| part.trim().to_owned());
                let (decision, option) = (parts.next().unwrap_or_default(), parts.next());
                if decision.is_empty() || option.as_deref() == Some("") {
                    return Err(self.mistake(after.span(), "expected DECISION or DECISION=OPTION"));
                }
                Ok(When::After { decision, option, delay: self.time(delay.as_ref())? })
            }
            (_, _, None, Some(delay)) => {
                Err(self.mistake(delay.span(), "`delay` goes with `after`"))
            }
            _ => Err(self.mistake(
                written.name.span(),
                "a trigger has just one of `at`, `when` and `after`",
            )),
        }
    }

    fn option(&self, written: &study::TriggerOption) -> Result<TriggerOption, Diagnostic> {
        let probability = written.probability.as_ref();
        let probability = probability.map(|it| self.read(it, |it| probability_of(Some(it.0))));
        let mut actions = Vec::new();
        self.set("", self.entries(written.set.as_ref())?, &mut actions)?;
        for send in &written.send {
            actions.push(self.send(send)?);
        }
        let name = written.name.get_ref().clone();
        Ok(TriggerOption { name, probability: probability.transpose()?, actions })
    }

    fn entries<'d>(&self, table: Option<&'d Spanned<Data>>) -> Result<&'d Entries, Diagnostic> {
        match table.map(|table| (table.get_ref(), table.span())) {
            None => Ok(&[]),
            Some((Data::Table(entries), _)) => Ok(entries),
            Some((_, span)) => Err(self.mistake(span, "expected a table: { name = value }")),
        }
    }

    /// Without quotes, TOML takes `federate.parameter` for a table within a table.
    fn set(
        &self,
        prefix: &str,
        table: &Entries,
        actions: &mut Vec<Action>,
    ) -> Result<(), Diagnostic> {
        for (key, data) in table {
            let name = format!("{prefix}{}", key.get_ref());
            match data {
                Data::Table(entries) => self.set(&format!("{name}."), entries, actions)?,
                Data::List(_) => {
                    let mistake = self.mistake(key.span(), "an option sets one value, not a list");
                    return Err(mistake.help("give each value an option, or use a `[[sweep]]`"));
                }
                Data::Scalar(value) => actions.push(self.read(key, |_| {
                    let parameter = self.names.parameter(&name)?;
                    Ok(parameter.set(parameter.accept(value)?))
                })?),
            }
        }
        Ok(())
    }

    fn send(&self, written: &study::Send) -> Result<Action, Diagnostic> {
        let (fom, classes) = (self.names.fom, Classes::of_interactions(self.names.fom));
        let class = self.read(&written.interaction, |name| {
            classes.find(name)?.ok_or_else(|| {
                Diagnostic::new(format!("there is no interaction class `{name}`"))
                    .suggest(name.rsplit('.').next().unwrap_or(name), classes.short_names())
            })
        })?;
        let encode = |name: &str, data: &Data| {
            let handle = fom.find_parameter(class, name).ok_or_else(|| {
                let known = fom.interaction_classes()[class as usize].parameters.iter();
                let interaction = written.interaction.get_ref();
                Diagnostic::new(format!("`{interaction}` has no parameter `{name}`"))
                    .suggest(name, known.map(|&it| &*fom.parameters()[it as usize].name))
            })?;
            let value = fom
                .encode(fom.parameters()[handle as usize].datatype, &value(data))
                .map_err(|error| Diagnostic::new(format!("cannot send `{name}`: {error}")))?;
            Ok(HandleValue { handle, value: value.into() })
        };
        let values = self.entries(written.values.as_ref())?.iter();
        let values = values.map(|(name, data)| self.read(name, |name| encode(name, data)));
        let mut values = values.collect::<Result<Vec<_>, _>>()?;
        values.sort_by_key(|value| value.handle);
        Ok(Action::Send { class, values })
    }
}

fn value(data: &Data) -> Value {
    match data {
        Data::Scalar(ParameterValue::Boolean(value)) => Value::Bool(*value),
        Data::Scalar(ParameterValue::Integer(value)) => Value::Integer((*value).into()),
        Data::Scalar(ParameterValue::Real(value)) => Value::Float(*value),
        Data::Scalar(ParameterValue::Text(value)) => Value::Text(value.clone()),
        Data::List(items) => Value::Array(items.iter().map(value).collect()),
        Data::Table(fields) => Value::Record(
            fields.iter().map(|(name, data)| (name.get_ref().clone(), value(data))).collect(),
        ),
    }
}

pub(super) fn probability_of(number: Option<f64>) -> Result<f64, Diagnostic> {
    let probability = number.filter(|number| (0.0..=1.0).contains(number));
    probability.ok_or_else(|| Diagnostic::new("a probability is a number from 0 to 1"))
}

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
