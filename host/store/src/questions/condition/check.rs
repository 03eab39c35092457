//! Checks a condition's types before the run, by trying each of its parts on sample values.

use std::collections::HashMap;

use cel::{
    IdedExpr, Value,
    common::ast::{CallExpr, Expr, operators},
};
use wasmfed_fom::{Datatype, Fom, Kind};

use super::{
    FUNCTIONS, LIBRARY,
    inputs::{Inputs, attribute_variable},
};
use crate::Diagnostic;

/// A value such as a part of a condition could have.
struct Sample<'a> {
    value: Value,
    /// Its datatype, if it is an attribute or a part of one.
    datatype: Option<&'a Datatype>,
}

pub(super) fn check(fom: &Fom, inputs: &Inputs, condition: &IdedExpr) -> Result<(), Diagnostic> {
    match (Trial { fom, inputs }).sample(condition)?.value {
        Value::Bool(_) => Ok(()),
        other => Err(Diagnostic::new(format!("this is {}, not true or false", kind(&other)))
            .help("compare it with something")),
    }
}

pub(super) fn kind(value: &Value) -> &'static str {
    match value {
        Value::Bool(_) => "true or false",
        Value::Int(_) | Value::UInt(_) | Value::Float(_) => "a number",
        Value::String(_) => "text",
        Value::List(_) => "a list",
        Value::Map(_) => "a record",
        _ => "an unknown kind of value",
    }
}

struct Trial<'a> {
    fom: &'a Fom,
    inputs: &'a Inputs,
}

impl<'a> Trial<'a> {
    fn sample(&self, expression: &IdedExpr) -> Result<Sample<'a>, Diagnostic> {
        let unsupported = || Diagnostic::new("a condition cannot hold this kind of expression");
        let value = match &expression.expr {
            Expr::Ident(name) => {
                let mut attributes = self.inputs.attributes.iter().enumerate();
                match attributes.find(|(index, _)| attribute_variable(*index) == *name) {
                    Some((_, &it)) => {
                        return Ok(self.of(self.fom.attributes()[it as usize].datatype));
                    }
                    None => Value::Float(1.0),
                }
            }
            Expr::Literal(_) => LIBRARY.resolve(expression).map_err(|_| unsupported())?,
            Expr::List(list) => {
                let elements = list.elements.iter().map(|it| Ok(self.sample(it)?.value));
                elements.collect::<Result<Vec<_>, Diagnostic>>()?.into()
            }
            Expr::Select(select) => {
                return self.field(&self.sample(&select.operand)?, &select.field);
            }
            Expr::Call(call) => return self.call(call),
            _ => return Err(unsupported()),
        };
        Ok(Sample { value, datatype: None })
    }

    /// Shallow, since a datatype may contain itself.
    fn of(&self, datatype: Option<u32>) -> Sample<'a> {
        let datatype = datatype.map(|index| &self.fom.datatypes()[index as usize]);
        let datatype = datatype.filter(|datatype| datatype.encodable);
        let value = match datatype.map(|datatype| &datatype.kind) {
            _ if datatype.is_some_and(Datatype::is_boolean) => Value::Bool(true),
            Some(Kind::Basic(_) | Kind::Simple { .. }) => Value::Float(1.0),
            Some(Kind::Enumerated { .. } | Kind::Text(_)) => "".into(),
            Some(Kind::Record(_) | Kind::Variant(_)) => HashMap::<String, Value>::new().into(),
            Some(&Kind::Reference { representation, .. }) => return self.of(Some(representation)),
            _ => Vec::<Value>::new().into(),
        };
        Sample { value, datatype }
    }

    fn field(&self, record: &Sample<'a>, name: &str) -> Result<Sample<'a>, Diagnostic> {
        let (record, fields) = match record.datatype.map(|it| (&it.name, &it.kind)) {
            Some((record, Kind::Record(fields))) => (record, fields.iter().collect::<Vec<_>>()),
            Some((record, Kind::Variant(variant))) => {
                let held = variant.alternatives.iter().flat_map(|it| &it.field);
                (record, held.chain([&variant.discriminant]).collect())
            }
            _ => {
                return Err(Diagnostic::new(format!(
                    "{} has no field `{name}`",
                    kind(&record.value)
                )));
            }
        };
        let field = fields.iter().find(|field| field.name == name).ok_or_else(|| {
            Diagnostic::new(format!("`{record}` has no field `{name}`"))
                .suggest(name, fields.iter().map(|field| &*field.name))
        })?;
        Ok(self.of(Some(field.datatype)))
    }

    fn call(&self, call: &CallExpr) -> Result<Sample<'a>, Diagnostic> {
        let name = call.func_name.as_str();
        if call.target.is_some() && !FUNCTIONS.contains(&name) {
            return Err(
                Diagnostic::new(format!("unknown function `{name}`")).suggest(name, FUNCTIONS)
            );
        }
        let operands = call.target.as_deref().into_iter().chain(&call.args);
        let operands = operands.map(|it| self.sample(it)).collect::<Result<Vec<_>, _>>()?;
        match (name, &operands[..]) {
            (operators::INDEX, [list, index]) => {
                if let (Value::List(_), Value::Float(_)) = (&list.value, &index.value) {
                    return Ok(self.element(list));
                }
            }
            (operators::EQUALS | operators::NOT_EQUALS, [left, right]) => {
                check_comparable(left, &right.value)?;
                check_comparable(right, &left.value)?;
            }
            (operators::IN, [one, list @ Sample { value: Value::List(all), .. }]) => {
                check_comparable(&self.element(list), &one.value)?;
                all.iter().try_for_each(|other| check_comparable(one, other))?;
            }
            _ => {}
        }
        let value = apply(call, &operands).ok_or_else(|| {
            let kinds: Vec<_> = operands.iter().map(|operand| kind(&operand.value)).collect();
            let sign = name.replace(['_', '@'], "");
            Diagnostic::new(format!("`{sign}` cannot take ({})", kinds.join(", ")))
        })?;
        Ok(Sample { value, datatype: None })
    }

    fn element(&self, list: &Sample<'a>) -> Sample<'a> {
        match (list.datatype.map(|datatype| &datatype.kind), &list.value) {
            (Some(&Kind::Array { element, .. }), _) => self.of(Some(element)),
            (_, Value::List(all)) if !all.is_empty() => {
                Sample { value: all[0].clone(), datatype: None }
            }
            _ => Sample { value: Value::Float(1.0), datatype: None },
        }
    }
}

/// The result of `call` with these operands, if it takes them.
fn apply(call: &CallExpr, operands: &[Sample<'_>]) -> Option<Value> {
    let is_logical = [operators::LOGICAL_AND, operators::LOGICAL_OR].contains(&&*call.func_name);
    if is_logical && operands.iter().any(|operand| !matches!(operand.value, Value::Bool(_))) {
        // CEL would not look at the second if the first settles it.
        return None;
    }
    let mut scope = LIBRARY.new_inner_scope();
    let mut variables = operands.iter().enumerate().map(|(index, operand)| {
        let name = format!("operand{index}");
        scope.add_variable_from_value(&name, operand.value.clone());
        IdedExpr { id: 0, expr: Expr::Ident(name) }
    });
    let target = call.target.as_ref().and_then(|_| variables.next()).map(Box::new);
    let call = CallExpr { func_name: call.func_name.clone(), target, args: variables.collect() };
    scope.resolve(&IdedExpr { id: 0, expr: Expr::Call(call) }).ok()
}

/// Refuses a comparison that could never find the two equal.
fn check_comparable(one: &Sample<'_>, other: &Value) -> Result<(), Diagnostic> {
    if kind(&one.value) != kind(other) {
        let (one, other) = (kind(&one.value), kind(other));
        return Err(Diagnostic::new(format!("cannot compare {one} with {other}")));
    }
    match (one.datatype.map(|it| (&it.name, &it.kind)), other) {
        (Some((datatype, Kind::Enumerated { enumerators, .. })), Value::String(name))
            if !name.is_empty() && enumerators.iter().all(|it| it.name != **name) =>
        {
            Err(Diagnostic::new(format!("`{datatype}` has no enumerator `{name}`"))
                .suggest(name, enumerators.iter().map(|it| &*it.name)))
        }
        _ => Ok(()),
    }
}
