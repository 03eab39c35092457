//! Conditions, such as `Order.Size > 500 && factory.stock < 10`, in the Common Expression Language.
//!
//! They differ from plain CEL in two ways: names may have hyphens, and every number is real, so
//! that whole numbers and others mix. There are no macros, so a test takes time in step with its text.

mod check;
mod inputs;

use std::{
    collections::HashMap,
    ops::Range,
    sync::{Arc, LazyLock},
};

use cel::{
    Context, Env, ExecutionError, IdedExpr,
    common::ast::{CallExpr, Expr, LiteralValue, operators},
};
use wasmfed_fom::Value;
use wasmfed_study::{Condition, Reading};

use self::inputs::{Inputs, TIME, attribute_variable, metric_variable};
use super::names::Names;
use crate::Diagnostic;

/// What is wrong, and where in the condition's text.
pub(super) type Mistake = (Diagnostic, Range<usize>);

/// The functions that a condition may call.
const FUNCTIONS: [&str; 8] =
    ["abs", "floor", "min", "max", "size", "contains", "startsWith", "endsWith"];
/// Stands in for `%`, which CEL has only for whole numbers.
const REMAINDER: &str = "%";

static ENVIRONMENT: LazyLock<Arc<Env>> =
    LazyLock::new(|| Arc::new(Env::default().with_optional_support(false).with_stdlib()));

static LIBRARY: LazyLock<Context<'static, 'static>> = LazyLock::new(|| {
    let mut library = Context::with_env(ENVIRONMENT.clone());
    let added = [
        library.add_function("abs", |x: f64| x.abs()),
        library.add_function("floor", |x: f64| x.floor()),
        library.add_function("min", |x: f64, y: f64| x.min(y)),
        library.add_function("max", |x: f64, y: f64| x.max(y)),
        library.add_function(REMAINDER, |x: f64, y: f64| x % y),
    ];
    assert!(added.iter().all(Result::is_ok), "CEL has none of these functions");
    library
});

pub(super) fn compile(names: &Names<'_>, text: &str) -> Result<Condition, Mistake> {
    let (source, inputs) = Inputs::find(names, text)?;
    let mut expression = parse(&source).map_err(|error| (error, 0..text.len()))?;
    make_real(&mut expression);
    check::check(names.fom, &inputs, &expression).map_err(|error| (error, 0..text.len()))?;
    Ok(Condition {
        text: text.to_owned(),
        metrics: inputs.metrics,
        attributes: inputs.class.map(|class| (class, inputs.attributes)),
        test: Arc::new(move |reading| test(&expression, reading)),
    })
}

fn parse(source: &str) -> Result<IdedExpr, Diagnostic> {
    ENVIRONMENT.parser().enable_ident_escape_syntax(true).parse(source).map_err(|_| {
        Diagnostic::new("this condition is not well formed")
            .help("compare with `<`, `<=`, `==` or `!=`, and combine with `&&`, `||` and `!`")
    })
}

fn make_real(expression: &mut IdedExpr) {
    let real = |number: f64| Expr::Literal(LiteralValue::Double(number.into()));
    match &mut expression.expr {
        Expr::Literal(LiteralValue::Int(it)) => expression.expr = real(*it.inner() as f64),
        Expr::Literal(LiteralValue::UInt(it)) => expression.expr = real(*it.inner() as f64),
        Expr::List(list) => list.elements.iter_mut().for_each(make_real),
        Expr::Select(select) => make_real(&mut select.operand),
        Expr::Call(call) => {
            call.target.as_deref_mut().into_iter().chain(&mut call.args).for_each(make_real);
            if call.func_name == operators::MODULO {
                call.func_name = REMAINDER.to_owned();
            } else if call.func_name == "size" {
                let args = vec![std::mem::take(expression)];
                expression.expr =
                    Expr::Call(CallExpr { func_name: "double".into(), target: None, args });
            }
        }
        _ => {}
    }
}

fn test(expression: &IdedExpr, reading: Reading<'_>) -> Result<bool, String> {
    let mut scope = LIBRARY.new_inner_scope();
    scope.add_variable_from_value(TIME, reading.time);
    for (index, &value) in reading.metrics.iter().enumerate() {
        scope.add_variable_from_value(metric_variable(index), value);
    }
    for (index, value) in reading.attributes.iter().enumerate() {
        scope.add_variable_from_value(attribute_variable(index), convert(value));
    }
    match scope.resolve(expression) {
        Ok(cel::Value::Bool(holds)) => Ok(holds),
        // A variant holds another alternative just now, or an array is shorter.
        Err(ExecutionError::NoSuchKey(_) | ExecutionError::IndexOutOfBounds(_)) => Ok(false),
        Ok(other) => Err(format!("it is {}, not true or false", check::kind(&other))),
        Err(error) => Err(error.to_string()),
    }
}

fn convert(value: &Value) -> cel::Value {
    match value {
        Value::Bool(value) => cel::Value::Bool(*value),
        Value::Integer(value) => cel::Value::Float(*value as f64),
        Value::Float(value) => cel::Value::Float(*value),
        Value::Text(text) => text.as_str().into(),
        Value::Bytes(bytes) => Vec::from_iter(bytes.iter().map(|&byte| f64::from(byte))).into(),
        Value::Array(elements) => Vec::from_iter(elements.iter().map(convert)).into(),
        Value::Record(fields) => {
            let fields = fields.iter().map(|(name, value)| (name.clone(), convert(value)));
            fields.collect::<HashMap<_, _>>().into()
        }
        _ => cel::Value::Null,
    }
}
