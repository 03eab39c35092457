//! From bytes to a [`Value`].

use wasmfed_encoding::{
    AsciiString, Error, Float32Be, Float32Le, Float64Be, Float64Le, NullTerminatedString, Reader,
    UnicodeString,
};

use super::counted_length;
use crate::{
    ArrayEncoding, Basic, Datatype, Field, Fom, Kind, Number, TextEncoding, Value, Variant,
};

impl Fom {
    /// Decodes a value of one of [`datatypes`](Self::datatypes). Without an encodable datatype,
    /// the value is [`Value::Bytes`].
    pub fn decode(&self, datatype: impl Into<Option<u32>>, bytes: &[u8]) -> Result<Value, Error> {
        let Some(datatype) = self.encodable(datatype.into()) else {
            return Ok(Value::Bytes(bytes.to_vec()));
        };
        let mut input = Reader::new(bytes);
        let value = self.read(datatype, None, &mut input)?;
        input.finish(datatype.alignment)?;
        Ok(value)
    }

    /// `length` is that of a lengthless array, where its record gives one.
    fn read(
        &self,
        datatype: &Datatype,
        length: Option<usize>,
        input: &mut Reader,
    ) -> Result<Value, Error> {
        input.align(datatype.alignment);
        Ok(match &datatype.kind {
            &Kind::Basic(basic) | &Kind::Simple { representation: basic, .. } => {
                match (basic.number, basic.little_endian) {
                    (Number::F32, false) => Value::Float(input.get::<Float32Be>()?.into()),
                    (Number::F32, true) => Value::Float(input.get::<Float32Le>()?.into()),
                    (Number::F64, false) => Value::Float(input.get::<Float64Be>()?),
                    (Number::F64, true) => Value::Float(input.get::<Float64Le>()?),
                    _ => Value::Integer(read_integer(basic, input)?),
                }
            }
            Kind::Enumerated { .. } => read_enumerator(datatype, input)?.1,
            Kind::Text(encoding) => Value::Text(match encoding {
                TextEncoding::AsciiString => input.get::<AsciiString>()?,
                TextEncoding::UnicodeString => input.get::<UnicodeString>()?,
                TextEncoding::NullTerminatedString => input.get::<NullTerminatedString>()?,
            }),
            Kind::Array { element, encoding } => {
                let length = match *encoding {
                    ArrayEncoding::Fixed(length) => Some(length),
                    ArrayEncoding::Variable => Some(input.get_length()?),
                    ArrayEncoding::Lengthless => length,
                };
                let element = self.part(*element);
                if element.is_octet() {
                    Value::Bytes(input.get_bytes(length.unwrap_or(input.rest().len()))?.to_vec())
                } else {
                    Value::Array(input.elements(length, |input| self.read(element, None, input))?)
                }
            }
            Kind::Padding(boundary) => {
                input.align(*boundary);
                Value::Bytes(Vec::new())
            }
            Kind::Record(fields) => self.read_record(fields, input)?,
            Kind::Variant(variant) => self.read_variant(variant, input)?,
            Kind::Reference { representation, .. } => {
                input.part(|input| self.read(self.part(*representation), None, input))?
            }
            Kind::Unknown => unreachable!("an encodable datatype has no unknown part"),
        })
    }

    fn read_record(&self, fields: &[Field], input: &mut Reader) -> Result<Value, Error> {
        let mut values = Vec::new();
        for field in fields {
            let length =
                field.length.as_ref().map(|terms| counted_length(terms, |at| values.get(at)));
            values.push(input.part(|input| self.read(self.part(field.datatype), length, input))?);
        }
        let shown = fields.iter().zip(values);
        let shown =
            shown.filter(|(field, _)| !matches!(self.part(field.datatype).kind, Kind::Padding(_)));
        Ok(Value::Record(shown.map(|(field, value)| (field.name.clone(), value)).collect()))
    }

    fn read_variant(&self, variant: &Variant, input: &mut Reader) -> Result<Value, Error> {
        let (number, discriminant) =
            read_enumerator(self.part(variant.discriminant.datatype), input)?;
        let field = variant.select(number).and_then(|alternative| alternative.field.as_ref());
        let read = |input: &mut Reader| -> Result<_, Error> {
            let Some(field) = field else { return Ok(None) };
            Ok(Some((field.name.clone(), self.read(self.part(field.datatype), None, input)?)))
        };
        let alternative = match field {
            _ if variant.extended => input.extended_alternative(read)?,
            Some(_) => input.alternative(variant.alternative_alignment, read)?,
            None => None,
        };
        let discriminant = (variant.discriminant.name.clone(), discriminant);
        Ok(Value::Record([discriminant].into_iter().chain(alternative).collect()))
    }
}

fn read_integer(basic: Basic, input: &mut Reader) -> Result<i128, Error> {
    let bytes = input.get_bytes(basic.number.size())?.iter();
    let append = |number: i128, &byte: &u8| number << 8 | i128::from(byte);
    let unsigned = if basic.little_endian { bytes.rfold(0, append) } else { bytes.fold(0, append) };
    Ok(match basic.number.range() {
        Some(range) if unsigned >= range.end => unsigned - (range.end - range.start),
        _ => unsigned,
    })
}

/// An enumerator's number, and how it is shown.
fn read_enumerator(datatype: &Datatype, input: &mut Reader) -> Result<(i128, Value), Error> {
    let Kind::Enumerated { representation, enumerators } = &datatype.kind else {
        unreachable!("an encodable variant's discriminant is enumerated")
    };
    let number = read_integer(*representation, input)?;
    let first_named = |name| enumerators.iter().find(|one| &one.name == name);
    let value = match enumerators.iter().find(|one| one.value == number) {
        Some(_) if datatype.is_boolean() => Value::Bool(number == 1),
        // A name stands for its first value only, or encoding would not give the same bytes.
        Some(one) if first_named(&one.name) == Some(one) => Value::Text(one.name.clone()),
        _ => Value::Integer(number),
    };
    Ok((number, value))
}
