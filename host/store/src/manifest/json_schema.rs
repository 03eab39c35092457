//! The manifest's JSON schema, with which editors complete and check it.
//!
//! Tables derive theirs, and the comments on their keys become descriptions. The kinds of value
//! have theirs here. What a schema cannot say, such as that a name is used twice, is left to loading.

use std::borrow::Cow;

use schemars::{
    JsonSchema, Schema, SchemaGenerator, generate::SchemaSettings, json_schema,
    transform::RecursiveTransform,
};
use serde_json::Value;

use super::{
    Manifest,
    schema::Document,
    study::Data,
    values::{Lookahead, Name, Positive, Real, RelativePath, Scalar, Size, Time},
};

impl Manifest {
    /// The JSON schema of a manifest, in draft 7, which TOML editors understand.
    pub fn json_schema() -> String {
        let settings = SchemaSettings::draft07().with(|it| it.inline_subschemas = true);
        let generator = settings.with_transform(RecursiveTransform(tidy)).into_generator();
        format!("{:#}\n", generator.into_root_schema_for::<Document>().to_value())
    }
}

/// TOML has no null: a key that may be left out is simply not required.
fn tidy(schema: &mut Schema) {
    if let Some(kind) = schema.get_mut("type")
        && let Value::Array(kinds) = kind
    {
        kinds.retain(|kind| kind != "null");
        if let [only] = &mut kinds[..] {
            *kind = only.take();
        }
    }
    if schema.get("default").is_some_and(Value::is_null) {
        schema.remove("default");
    }
    // These name Rust's types of number, which validators do not know.
    schema.remove("format");
}

macro_rules! values {
    ($($kind:ty => $schema:tt,)*) => {$(
        impl JsonSchema for $kind {
            fn schema_name() -> Cow<'static, str> {
                stringify!($kind).into()
            }

            fn json_schema(_: &mut SchemaGenerator) -> Schema {
                json_schema!($schema)
            }
        }
    )*};
}

values! {
    Data => { "type": "object" },
    Lookahead => { "type": "number", "exclusiveMinimum": 0 },
    // A pattern has no portable way to say "any letter", so it passes all beyond ASCII.
    Name => { "type": "string", "pattern": r"^ *[\w\u0080-\uffff][\w\u0080-\uffff-]{0,63} *$" },
    Positive => { "type": "integer", "minimum": 1 },
    Real => { "type": "number" },
    RelativePath => { "type": "string", "minLength": 1 },
    Scalar => { "type": ["boolean", "number", "string"] },
    Size => { "type": ["integer", "string"], "minimum": 1, "pattern": r"^ *[0-9.]+ *[A-Za-z]* *$" },
    Time => { "type": "number", "minimum": 0 },
}
