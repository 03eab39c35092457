//! What the analyst gives a federate and gets from it: parameters and metrics.

use crate::{
    Error, Result,
    rti::{self, ParameterValue},
};

/// A parameter's present value. Read it at each use: a study may change it during the run.
pub fn parameter<T: FromParameter>(name: &str) -> Result<T> {
    convert(name, rti::get_parameter(name))
}

/// Records a finite value at the federate's logical time. The last one is the final value.
pub fn record(metric: &str, value: impl Into<f64>) -> Result {
    Ok(rti::record_metric(metric, value.into())?)
}

/// A type as which a parameter can be read. An `Option` allows it to be unset.
pub trait FromParameter: Sized {
    /// What the parameter has to be, to complete "parameter `x` must be ...".
    const EXPECTED: &'static str;

    /// Converts the value, if it fits.
    fn from_parameter(value: Option<&ParameterValue>) -> Option<Self>;
}

fn convert<T: FromParameter>(name: &str, found: Option<ParameterValue>) -> Result<T> {
    T::from_parameter(found.as_ref()).ok_or_else(|| Error::Parameter {
        name: name.into(),
        expected: T::EXPECTED,
        found,
    })
}

impl<T: FromParameter> FromParameter for Option<T> {
    const EXPECTED: &'static str = T::EXPECTED;

    fn from_parameter(value: Option<&ParameterValue>) -> Option<Self> {
        value.map_or(Some(None), |_| T::from_parameter(value).map(Some))
    }
}

impl FromParameter for bool {
    const EXPECTED: &'static str = "true or false";

    fn from_parameter(value: Option<&ParameterValue>) -> Option<Self> {
        match value? {
            ParameterValue::Boolean(value) => Some(*value),
            _ => None,
        }
    }
}

impl FromParameter for String {
    const EXPECTED: &'static str = "text";

    fn from_parameter(value: Option<&ParameterValue>) -> Option<Self> {
        match value? {
            ParameterValue::Text(value) => Some(value.clone()),
            _ => None,
        }
    }
}

impl FromParameter for f64 {
    const EXPECTED: &'static str = "a number";

    fn from_parameter(value: Option<&ParameterValue>) -> Option<Self> {
        match value? {
            ParameterValue::Real(value) => Some(*value),
            ParameterValue::Integer(value) => Some(*value as f64),
            _ => None,
        }
    }
}

/// The whole number that a value stands for; `1e6` is one.
fn whole(value: &ParameterValue) -> Option<i128> {
    match *value {
        ParameterValue::Integer(value) => Some(value.into()),
        ParameterValue::Real(value) if value.fract() == 0.0 => Some(value as i128),
        _ => None,
    }
}

macro_rules! whole_numbers {
    ($($type:ty: $expected:literal,)*) => {$(
        impl FromParameter for $type {
            const EXPECTED: &'static str = $expected;

            fn from_parameter(value: Option<&ParameterValue>) -> Option<Self> {
                whole(value?)?.try_into().ok()
            }
        }
    )*};
}

whole_numbers! {
    i32: "a whole number of 32 bits",
    i64: "a whole number of 64 bits",
    u32: "a whole number from 0 to 4294967295",
    u64: "a whole number of 64 bits, 0 or more",
    usize: "a whole number from 0 to 4294967295",
}

#[cfg(test)]
mod tests {
    use super::{ParameterValue::*, *};

    fn complaint<T: FromParameter + std::fmt::Debug>(found: Option<ParameterValue>) -> String {
        convert::<T>("limit", found).unwrap_err().to_string()
    }

    #[test]
    fn numbers_convert_where_nothing_is_lost() {
        assert_eq!(convert::<f64>("limit", Some(Integer(3))).unwrap(), 3.0);
        assert_eq!(convert::<u32>("limit", Some(Real(1e6))).unwrap(), 1_000_000);
        for unfit in [Real(2.5), Real(f64::INFINITY), Real(f64::NAN), Integer(-1), Integer(1 << 32)]
        {
            assert!(convert::<u32>("limit", Some(unfit)).is_err());
        }
    }

    #[test]
    fn only_an_option_may_be_unset() {
        assert_eq!(convert::<Option<bool>>("limit", None).unwrap(), None);
        assert_eq!(convert::<Option<bool>>("limit", Some(Boolean(true))).unwrap(), Some(true));
        assert_eq!(complaint::<f64>(None), "parameter `limit` must be a number, but is not set");
    }

    #[test]
    fn a_wrong_type_is_named_with_its_value() {
        assert_eq!(
            complaint::<Option<f64>>(Some(Text("high".into()))),
            "parameter `limit` must be a number, but is \"high\""
        );
    }
}
