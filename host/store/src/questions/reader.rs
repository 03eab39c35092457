//! Reads the manifest's sweeps, conditions and rankings, with each mistake at its place.

use std::ops::Range;

use wasmfed_contract::{LogicalTime, ParameterValue};
use wasmfed_study::{Condition, Metric, Ranking};

use super::{
    Cases, cases, condition,
    names::Names,
    sweeps::{self, Sweep, gather},
};
use crate::{
    Diagnostic, Files, Place,
    federation::file,
    manifest::{Scalar, Spanned, Time, study},
};

/// Turns what a manifest says into parts of a plan.
pub(super) struct Reader<'a> {
    pub names: Names<'a>,
    pub manifest: &'a Place,
    pub files: &'a Files,
}

impl Reader<'_> {
    pub fn mistake(&self, span: Range<usize>, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(message).at(self.manifest.to(span))
    }

    /// Reads a value, and gives a mistake in it that value's place.
    pub fn read<T, U>(
        &self,
        written: &Spanned<T>,
        read: impl FnOnce(&T) -> Result<U, Diagnostic>,
    ) -> Result<U, Diagnostic> {
        read(written.get_ref()).map_err(|error| error.at(self.manifest.to(written.span())))
    }

    pub fn time(&self, written: Option<&Spanned<Time>>) -> Result<LogicalTime, Diagnostic> {
        let Some(written) = written else { return Ok(0.0) };
        self.read(written, |&Time(time)| self.names.time(time))
    }

    pub fn metric(&self, name: &Spanned<String>) -> Result<Metric, Diagnostic> {
        self.read(name, |name| self.names.metric(name))
    }

    pub fn condition(&self, text: &Spanned<String>) -> Result<Condition, Diagnostic> {
        let (place, text) = (self.manifest.to(text.span()), text.get_ref());
        condition::compile(&self.names, text).map_err(|(error, within)| {
            // Escapes move the text, and then only the whole can be pointed at.
            let start = place.text[place.span.clone()].find(text).map(|it| place.span.start + it);
            error.at(start.map_or(place.clone(), |it| place.to(it + within.start..it + within.end)))
        })
    }

    pub fn sweeps(&self, sections: &study::Sections) -> Result<Vec<Sweep>, Diagnostic> {
        let mut tables = 0;
        let sweeps = sections.sweeps.iter().map(|written| {
            let sweep = self.sweep(written, tables)?;
            tables += usize::from(written.get_ref().cases.is_some());
            Ok(Sweep { place: Some(self.manifest.to(written.span())), ..sweep })
        });
        let replications = (sections.study.replications.iter())
            .map(|count| self.read(count, |count| Sweep::of_replications(count.0, 0.0)));
        gather(sweeps.chain(replications))
    }

    fn sweep(&self, written: &Spanned<study::Sweep>, tables: usize) -> Result<Sweep, Diagnostic> {
        let study::Sweep { parameter, values, from, to, step, cases, at } = written.get_ref();
        let time = self.time(at.as_ref())?;
        let ill_formed = || {
            let forms = "`parameter` and `values`, or `parameter`, `from` and `to`, or `cases`";
            self.mistake(written.span(), format!("a sweep has {forms}"))
        };
        let name = match (parameter, cases, (values, from, to, step)) {
            (Some(name), None, _) => name,
            (None, Some(path), (None, None, None, None)) => {
                let (place, path) = (self.manifest.to(path.span()), &path.get_ref().0);
                let table = Cases::decode(&place.beside(path), file(self.files, path, &place)?)?;
                return cases::sweep(&self.names, &table, tables, time);
            }
            _ => return Err(ill_formed()),
        };
        let parameter = self.read(name, |name| self.names.parameter(name))?;
        let value = |it: &Spanned<Scalar>| self.read(it, |value| parameter.accept(&value.0));
        let values = match (values, from, to, step) {
            (Some(values), None, None, None) => {
                values.get_ref().iter().map(value).collect::<Result<_, _>>()?
            }
            (None, Some(from), Some(to), step) => {
                let one = Spanned::new(from.span(), Scalar(ParameterValue::Integer(1)));
                let [from, to, step] = [from, to, step.as_ref().unwrap_or(&one)].map(value);
                let (from, to, step) = (from?, to?, step?);
                self.read(written, |_| sweeps::range(&from, &to, &step))?
            }
            _ => return Err(ill_formed()),
        };
        self.read(written, |_| Sweep::of_values(&parameter, values, time))
    }

    pub fn rankings(&self, written: &Spanned<study::Keep>) -> Result<Vec<Ranking>, Diagnostic> {
        let study::Keep { best, lowest, highest, at } = written.get_ref();
        let ((Some(metric), None) | (None, Some(metric))) = (lowest, highest) else {
            return Err(self.mistake(written.span(), "rank by either `lowest` or `highest`"));
        };
        if at.get_ref().is_empty() {
            return Err(self.mistake(at.span(), "there is no time at which to rank"));
        }
        let (metric, is_highest_best) = (self.metric(metric)?, highest.is_some());
        let keep = best.0.try_into().unwrap_or(usize::MAX);
        let ranking = |time| {
            let time = self.time(Some(time))?;
            Ok(Ranking { time, metric: metric.clone(), is_highest_best, keep })
        };
        at.get_ref().iter().map(ranking).collect()
    }
}
