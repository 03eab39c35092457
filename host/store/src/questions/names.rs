//! Finds what a study names: federates, their parameters and metrics, and classes.

use std::{borrow::Cow, collections::BTreeMap, sync::Arc};

use wasmfed_contract::{FederateHandle, LogicalTime, ParameterValue};
use wasmfed_fom::Fom;
use wasmfed_study::{Action, Community, Federate, Metric, Plan};

use crate::{
    Diagnostic, composed,
    manifest::{COUNT, read_like},
};

pub(super) struct Names<'a> {
    pub fom: &'a Arc<Fom>,
    federates: &'a [Federate],
    community: Option<&'a Community>,
    /// An entry's name stands for all its federates.
    handles: BTreeMap<&'a str, Arc<[FederateHandle]>>,
}

/// A parameter of one federate, or of all those of an entry.
pub(super) struct Parameter {
    /// `FEDERATE.PARAMETER`.
    pub name: String,
    /// Its value in the manifest, which gives it its type.
    pub declared: ParameterValue,
    federates: Arc<[FederateHandle]>,
    key: String,
}

impl<'a> Names<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        let mut handles = BTreeMap::<&str, Vec<_>>::new();
        for (handle, Federate { name, federate_type, .. }) in (0..).zip(&plan.federates) {
            handles.entry(name).or_default().push(handle);
            if federate_type != name {
                handles.entry(federate_type).or_default().push(handle);
            }
        }
        let handles = handles.into_iter().map(|(name, handles)| (name, handles.into())).collect();
        Self {
            fom: &plan.fom,
            federates: &plan.federates,
            community: plan.community.as_ref(),
            handles,
        }
    }

    pub fn federates(&self) -> impl Iterator<Item = &'a str> {
        self.handles.keys().copied()
    }

    pub fn is_federate(&self, name: &str) -> bool {
        self.handles.contains_key(&*composed(name))
    }

    pub fn parameter(&self, name: &str) -> Result<Parameter, Diagnostic> {
        let (federate, key) = split(name, "FEDERATE.PARAMETER")?;
        let federates = self.handles(&federate)?.clone();
        if key == COUNT {
            return Err(Diagnostic::new("the number of federates cannot differ between scenarios")
                .help(format!("make a run for each number, with `--set {federate}.{COUNT}=N`")));
        }
        let parameters = &self.federates[federates[0] as usize].parameters;
        let declared = parameters.get(key).cloned().ok_or_else(|| {
            Diagnostic::new(format!("`{federate}` has no parameter `{key}`"))
                .help("declare it under `[federate.parameters]`")
                .suggest(key, parameters.keys().map(String::as_str))
        })?;
        Ok(Parameter { name: format!("{federate}.{key}"), declared, federates, key: key.into() })
    }

    /// As [`Self::parameter`], but letter case counts only where it tells two names apart.
    pub fn parameter_in_any_case(&self, name: &str) -> Result<Parameter, Diagnostic> {
        let (federate, key) = split(name, "FEDERATE.PARAMETER")?;
        let mut federate = &*federate;
        if !self.is_federate(federate) {
            federate = in_any_case(federate, self.federates())?;
        }
        let keys = self.federates[self.handles(federate)?[0] as usize].parameters.keys();
        self.parameter(&format!("{federate}.{}", in_any_case(key, keys.map(String::as_str))?))
    }

    /// Only the federate can be checked: a model declares no metrics.
    pub fn metric(&self, name: &str) -> Result<Metric, Diagnostic> {
        let (federate, name) = split(name, "FEDERATE.METRIC")?;
        match **self.handles(&federate)? {
            [federate] => Ok(Metric { federate, name: name.to_owned() }),
            ref many => {
                let message = format!("`{federate}` stands for {} federates", many.len());
                Err(Diagnostic::new(message).help(format!("name one: `{federate}-0.{name}`")))
            }
        }
    }

    /// A condition is tried within one member, which knows only its own federates' metrics.
    pub fn check_together(&self, metrics: &[Metric]) -> Result<(), Diagnostic> {
        let members = self.community.iter().flat_map(|community| &community.members);
        let mut read = members.filter(|member| {
            metrics.iter().any(|metric| member.federates.contains(&metric.federate))
        });
        let (Some(one), Some(other)) = (read.next(), read.next()) else { return Ok(()) };
        let (one, other) = (&one.name, &other.name);
        Err(Diagnostic::new(format!("this reads metrics of two members, `{one}` and `{other}`"))
            .help("have one of them send its value to the other, which records it"))
    }

    /// `time`, if something can happen then.
    pub fn time(&self, time: LogicalTime) -> Result<LogicalTime, Diagnostic> {
        match time {
            _ if time.is_infinite() => Err(Diagnostic::new("this time must be finite")),
            _ if self.fom.has_integer_time() && time.fract() != 0.0 => {
                Err(Diagnostic::new("the FOM declares integer time, so this must be whole"))
            }
            _ => Ok(time),
        }
    }

    pub fn handles(&self, name: &str) -> Result<&Arc<[FederateHandle]>, Diagnostic> {
        self.handles.get(&*composed(name)).ok_or_else(|| {
            Diagnostic::new(format!("there is no federate `{name}`"))
                .suggest(name, self.federates())
        })
    }
}

impl Parameter {
    pub fn read(&self, text: &str) -> Result<ParameterValue, Diagnostic> {
        read_like(&self.declared, &self.name, text)
    }

    /// A value from the manifest, in which a whole number may stand for any number.
    pub fn accept(&self, value: &ParameterValue) -> Result<ParameterValue, Diagnostic> {
        use ParameterValue::{Boolean, Integer, Real, Text};
        let refuse = |expected| Err(Diagnostic::new(format!("`{}` takes {expected}", self.name)));
        match (&self.declared, value) {
            (Text(_), Text(_)) => Ok(value.clone()),
            (Text(_), _) => refuse("text in quotes"),
            (_, Text(_)) => refuse("a value without quotes"),
            (_, Boolean(value)) => self.read(&value.to_string()),
            (_, Integer(value)) => self.read(&value.to_string()),
            (_, Real(value)) => self.read(&value.to_string()),
        }
    }

    pub fn set(&self, value: ParameterValue) -> Action {
        Action::Set { federates: self.federates.clone(), parameter: self.key.clone(), value }
    }
}

pub(super) fn split<'t>(name: &'t str, form: &str) -> Result<(Cow<'t, str>, &'t str), Diagnostic> {
    let parts =
        name.split_once('.').map(|(federate, rest)| (composed(federate.trim()), rest.trim()));
    parts
        .filter(|(_, rest)| !rest.is_empty())
        .ok_or_else(|| Diagnostic::new(format!("expected {form}, not `{name}`")))
}

/// The known spelling of `name`, or `name` itself if there is none.
fn in_any_case<'t, 'k: 't>(
    name: &'t str,
    known: impl Iterator<Item = &'k str>,
) -> Result<&'t str, Diagnostic> {
    let lower = |text: &'t str| text.chars().flat_map(char::to_lowercase);
    let alike: Vec<_> = known.filter(|known| lower(known).eq(lower(name))).collect();
    match alike[..] {
        [only] => Ok(only),
        [one, other, ..] if !alike.contains(&name) => {
            Err(Diagnostic::new(format!("`{name}` could be `{one}` or `{other}`"))
                .help("write it in the same letter case as the manifest"))
        }
        _ => Ok(name),
    }
}

/// The qualified names of all object classes or all interaction classes, by handle.
pub(crate) struct Classes<'a>(Vec<&'a str>);

impl<'a> Classes<'a> {
    pub fn of_objects(fom: &'a Fom) -> Self {
        Self(fom.object_classes().iter().map(|class| &*class.name).collect())
    }

    pub fn of_interactions(fom: &'a Fom) -> Self {
        Self(fom.interaction_classes().iter().map(|class| &*class.name).collect())
    }

    /// Each class's own name, without its superclasses.
    pub fn short_names(&self) -> impl Iterator<Item = &'a str> {
        self.0.iter().filter_map(|name| name.rsplit('.').next())
    }

    /// A name may leave out superclasses from the front, as long as only one class fits it.
    pub fn find(&self, name: &str) -> Result<Option<u32>, Diagnostic> {
        let fitting = (0..).zip(&self.0).filter_map(|(handle, class)| {
            let front = class.strip_suffix(name)?;
            (front.is_empty() || front.ends_with('.')).then(|| (front.matches('.').count(), handle))
        });
        let mut fitting: Vec<(usize, u32)> = fitting.collect();
        fitting.sort_unstable();
        match fitting[..] {
            [(2.., one), (_, other), ..] => {
                let (one, other) = (self.0[one as usize], self.0[other as usize]);
                Err(Diagnostic::new(format!("`{name}` could be `{one}` or `{other}`")))
            }
            _ => Ok(fitting.first().map(|&(_, handle)| handle)),
        }
    }
}
