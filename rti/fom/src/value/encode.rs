//! From a [`Value`], which a person may have written, to bytes.

use wasmfed_encoding::{
    AsciiString, Float32Be, Float32Le, Float64Be, Float64Le, MAX_DEPTH, NullTerminatedString,
    UnicodeString, Writer,
};

use super::counted_length;
use crate::{
    ArrayEncoding, Basic, Datatype, Field, Fom, Kind, Number, TextEncoding, Value, ValueError,
    Variant,
};

type Outcome<T = ()> = Result<T, ValueError>;

impl Fom {
    /// Encodes a value as one of [`datatypes`](Self::datatypes). It takes what
    /// [`decode`](Self::decode) gives, and also an integer for a float or an enumerator, an array
    /// of integers for bytes, and a record's fields in any order.
    pub fn encode(&self, datatype: impl Into<Option<u32>>, value: &Value) -> Outcome<Vec<u8>> {
        let mut encoder = Encoder { fom: self, depth: 0 };
        let mut out = Writer::new();
        match (self.encodable(datatype.into()), value) {
            (Some(datatype), _) => encoder.write(datatype, value, &mut out)?,
            (None, Value::Bytes(bytes)) => out.put_bytes(bytes),
            (None, Value::Array(elements)) => {
                let octet = Basic { number: Number::U8, little_endian: false };
                elements.iter().try_for_each(|element| write_number(octet, element, &mut out))?;
            }
            (None, _) => return Err(expected("bytes, since its datatype is not known", value)),
        }
        Ok(out.into_bytes())
    }
}

struct Encoder<'a> {
    fom: &'a Fom,
    depth: usize,
}

impl Encoder<'_> {
    fn write_part(&mut self, datatype: u32, value: &Value, out: &mut Writer) -> Outcome {
        if self.depth == MAX_DEPTH {
            return Err(ValueError::new(format!("values nest more than {MAX_DEPTH} deep")));
        }
        self.depth += 1;
        self.write(self.fom.part(datatype), value, out)?;
        self.depth -= 1;
        Ok(())
    }

    fn write_field(&mut self, field: &Field, record: &Value, out: &mut Writer) -> Outcome {
        let value = required(field, record)?;
        self.write_part(field.datatype, value, out).map_err(|error| error.within(&field.name))
    }

    fn write(&mut self, datatype: &Datatype, value: &Value, out: &mut Writer) -> Outcome {
        out.align(datatype.alignment);
        match &datatype.kind {
            &Kind::Basic(basic) | &Kind::Simple { representation: basic, .. } => {
                write_number(basic, value, out)
            }
            Kind::Enumerated { representation, .. } => {
                write_number(*representation, &Value::Integer(enumerator(datatype, value)?), out)
            }
            Kind::Text(encoding) => write_text(*encoding, value, out),
            Kind::Array { element, encoding } => self.write_array(*element, *encoding, value, out),
            Kind::Padding(boundary) => {
                out.align(*boundary);
                Ok(())
            }
            Kind::Record(fields) => self.write_record(fields, value, out),
            Kind::Variant(variant) => self.write_variant(variant, value, out),
            Kind::Reference { representation, .. } => self.write_part(*representation, value, out),
            Kind::Unknown => unreachable!("an encodable datatype has no unknown part"),
        }
    }

    fn write_array(
        &mut self,
        element: u32,
        encoding: ArrayEncoding,
        value: &Value,
        out: &mut Writer,
    ) -> Outcome {
        let (bytes, elements): (&[u8], &[Value]) = match value {
            Value::Bytes(bytes) if self.fom.part(element).is_octet() => (bytes, &[]),
            Value::Array(elements) => (&[], elements),
            _ => return Err(expected("an array", value)),
        };
        match encoding {
            ArrayEncoding::Fixed(length) => check_length(value, length)?,
            ArrayEncoding::Variable => out.put_length(bytes.len() + elements.len()),
            ArrayEncoding::Lengthless => {}
        }
        out.put_bytes(bytes);
        elements.iter().enumerate().try_for_each(|(index, value)| {
            self.write_part(element, value, out)
                .map_err(|error| error.within(&format!("[{index}]")))
        })
    }

    fn write_record(&mut self, fields: &[Field], record: &Value, out: &mut Writer) -> Outcome {
        check_names(record, fields.iter())?;
        for field in fields {
            if let Kind::Padding(boundary) = self.fom.part(field.datatype).kind {
                out.align(boundary);
                continue;
            }
            self.write_field(field, record, out)?;
            if let Some(terms) = &field.length {
                let length = counted_length(terms, |at| record.field(&fields[at].name));
                check_length(required(field, record)?, length)
                    .map_err(|error| error.within(&field.name))?;
            }
        }
        Ok(())
    }

    fn write_variant(&mut self, variant: &Variant, record: &Value, out: &mut Writer) -> Outcome {
        let discriminant = &variant.discriminant;
        let possible = variant.alternatives.iter().filter_map(|one| one.field.as_ref());
        check_names(record, possible.chain([discriminant]))?;
        self.write_field(discriminant, record, out)?;
        let number =
            enumerator(self.fom.part(discriminant.datatype), required(discriminant, record)?)?;
        let field = variant.select(number).and_then(|alternative| alternative.field.as_ref());
        check_names(record, field.into_iter().chain([discriminant]))?;
        let write =
            |out: &mut Writer| field.map_or(Ok(()), |field| self.write_field(field, record, out));
        match field {
            _ if variant.extended => out.extended_alternative(write),
            Some(_) => out.alternative(variant.alternative_alignment, write),
            None => Ok(()),
        }
    }
}

fn expected(what: &str, found: &Value) -> ValueError {
    ValueError::new(format!("expected {what}, but found {found}"))
}

fn required<'a>(field: &Field, record: &'a Value) -> Outcome<&'a Value> {
    let missing = || ValueError::new(format!("the field `{}` is missing", field.name));
    record.field(&field.name).ok_or_else(missing)
}

fn check_names<'a>(record: &Value, fields: impl Iterator<Item = &'a Field> + Clone) -> Outcome {
    let Value::Record(given) = record else { return Err(expected("a record", record)) };
    let names = fields.map(|field| field.name.as_str());
    match given.iter().find(|(name, _)| !names.clone().any(|known| known == name)) {
        Some((name, _)) => {
            Err(ValueError::new(format!("there is no field `{name}` here")).nearest(name, names))
        }
        None => Ok(()),
    }
}

fn check_length(array: &Value, length: usize) -> Outcome {
    match array {
        Value::Bytes(bytes) if bytes.len() == length => Ok(()),
        Value::Array(elements) if elements.len() == length => Ok(()),
        _ => Err(expected(&format!("an array of length {length}"), array)),
    }
}

fn enumerator(datatype: &Datatype, value: &Value) -> Outcome<i128> {
    match (&datatype.kind, value) {
        (_, &Value::Integer(number)) => Ok(number),
        (_, &Value::Bool(truth)) if datatype.is_boolean() => Ok(truth.into()),
        (Kind::Enumerated { enumerators, .. }, Value::Text(name)) => {
            enumerators.iter().find(|one| &one.name == name).map(|one| one.value).ok_or_else(|| {
                ValueError::new(format!("`{}` has no enumerator `{name}`", datatype.name))
                    .nearest(name, enumerators.iter().map(|one| one.name.as_str()))
            })
        }
        _ => Err(expected(&format!("an enumerator of `{}`", datatype.name), value)),
    }
}

fn write_number(basic: Basic, value: &Value, out: &mut Writer) -> Outcome {
    let Some(range) = basic.number.range() else { return write_float(basic, value, out) };
    let size = basic.number.size();
    let number = match *value {
        Value::Integer(number) if range.contains(&number) => number,
        _ => {
            let wanted = format!("an integer from {} to {}", range.start, range.end - 1);
            return Err(expected(&wanted, value));
        }
    };
    if basic.little_endian {
        out.put_bytes(&number.to_le_bytes()[..size]);
    } else {
        out.put_bytes(&number.to_be_bytes()[size_of::<i128>() - size..]);
    }
    Ok(())
}

fn write_float(basic: Basic, value: &Value, out: &mut Writer) -> Outcome {
    let wide = match *value {
        Value::Float(number) => number,
        Value::Integer(number) => number as f64,
        _ => return Err(expected("a number", value)),
    };
    let narrow = wide as f32;
    match (basic.number, basic.little_endian) {
        (Number::F32, _) if narrow.is_infinite() && wide.is_finite() => {
            return Err(expected("a number that fits a 32-bit float", value));
        }
        (Number::F32, false) => out.put::<Float32Be>(&narrow),
        (Number::F32, true) => out.put::<Float32Le>(&narrow),
        (_, false) => out.put::<Float64Be>(&wide),
        (_, true) => out.put::<Float64Le>(&wide),
    }
    Ok(())
}

fn write_text(encoding: TextEncoding, value: &Value, out: &mut Writer) -> Outcome {
    let Value::Text(text) = value else { return Err(expected("a string", value)) };
    match encoding {
        TextEncoding::AsciiString => out.put::<AsciiString>(text),
        TextEncoding::UnicodeString => out.put::<UnicodeString>(text),
        TextEncoding::NullTerminatedString if text.contains('\0') => {
            return Err(expected("a string without NUL", value));
        }
        TextEncoding::NullTerminatedString => out.put::<NullTerminatedString>(text),
    }
    Ok(())
}
