//! A run's metrics as Parquet: the rows and columns of the CSV, with types, and text as it is.

use std::{fs::File, sync::Arc};

use parquet::{
    basic::{LogicalType, Repetition},
    data_type::{ByteArray, ByteArrayType, DataType, DoubleType, Int64Type},
    errors::{ParquetError, Result},
    file::writer::{SerializedFileWriter, SerializedRowGroupWriter},
    schema::types::{Type, TypePtr},
};

use super::columns::{Columns, choice_heading};

pub(super) fn write_metrics(columns: &Columns<'_>, file: File) -> Result<()> {
    let Columns { ids, statuses, digests, replications, weights, choices, metrics } = columns;
    let [id, status, digest, replication, weight] = Columns::HEADINGS;
    let fields = ([id, status, digest].map(field::<ByteArrayType>).into_iter())
        .chain([field::<Int64Type>(replication), field::<DoubleType>(weight)])
        .chain(choices.keys().map(|name| field::<ByteArrayType>(&choice_heading(name))))
        .chain(metrics.iter().map(|(name, _)| field::<DoubleType>(name)));
    let schema = Type::group_type_builder("metrics").with_fields(fields.collect::<Result<_>>()?);

    let mut writer = SerializedFileWriter::new(file, Arc::new(schema.build()?), Arc::default())?;
    let mut rows = writer.next_row_group()?;
    write_text(&mut rows, ids.iter().copied().map(Some))?;
    write_text(&mut rows, statuses.iter().copied().map(Some))?;
    write_text(&mut rows, digests.iter().map(|digest| Some(&**digest)))?;
    write::<Int64Type>(&mut rows, replications.iter().copied().map(Some))?;
    write::<DoubleType>(&mut rows, weights.iter().copied().map(Some))?;
    choices.values().try_for_each(|options| write_text(&mut rows, options.iter().copied()))?;
    metrics.iter().try_for_each(|(_, it)| write::<DoubleType>(&mut rows, it.iter().copied()))?;
    rows.close()?;
    writer.close().map(drop)
}

fn field<T: DataType>(name: &str) -> Result<TypePtr> {
    let is_text = T::get_physical_type() == ByteArrayType::get_physical_type();
    let field = Type::primitive_type_builder(name, T::get_physical_type())
        .with_repetition(Repetition::OPTIONAL)
        .with_logical_type(is_text.then_some(LogicalType::String));
    field.build().map(Arc::new)
}

fn write_text<'a>(
    rows: &mut SerializedRowGroupWriter<'_, File>,
    cells: impl Iterator<Item = Option<&'a str>>,
) -> Result<()> {
    write::<ByteArrayType>(rows, cells.map(|text| text.map(ByteArray::from)))
}

/// Writes the next column of the schema.
fn write<T: DataType>(
    rows: &mut SerializedRowGroupWriter<'_, File>,
    cells: impl Iterator<Item = Option<T::T>>,
) -> Result<()> {
    let mut is_present = Vec::new();
    let values: Vec<_> =
        cells.inspect(|it| is_present.push(it.is_some().into())).flatten().collect();
    let surplus = || ParquetError::General("there are more columns than headings".into());
    let mut column = rows.next_column()?.ok_or_else(surplus)?;
    column.typed::<T>().write_batch(&values, Some(&is_present), None)?;
    column.close()
}
