//! The types of a Parquet file's columns, and the schema by which the chosen ones are decoded.
//!
//! The `parquet` crate refuses a whole file if it cannot give one column an Arrow type. So it is
//! never shown the file's schema, but one that has only the columns in use.

use std::sync::Arc;

use arrow_schema::{DataType, Field, Fields, Schema, TimeUnit};
use parquet::arrow::{
    ARROW_SCHEMA_META_KEY, FieldLevels, ProjectionMask, parquet_to_arrow_field_levels,
    parquet_to_arrow_schema, parquet_to_arrow_schema_by_columns,
};
use parquet::basic::{ConvertedType, Repetition, Type as Physical};
use parquet::errors::Result;
use parquet::file::metadata::FileMetaData;
use parquet::schema::types::{SchemaDescriptor, Type, TypePtr};

use super::columns::{Column, Node};

impl Node for TypePtr {
    fn name(&self) -> &str {
        Type::name(self)
    }

    fn members(&self) -> Option<&[TypePtr]> {
        use ConvertedType::{LIST, MAP, MAP_KEY_VALUE};
        let is_collection: bool = is_repeated(self)
            || matches!(self.get_basic_info().converted_type(), LIST | MAP | MAP_KEY_VALUE);
        (self.is_group() && !is_collection).then(|| self.get_fields())
    }
}

fn is_repeated(node: &Type) -> bool {
    let info = node.get_basic_info();
    info.has_repetition() && info.repetition() == Repetition::REPEATED
}

/// The place of `column` among the chunks of a row group. A list or a map may have none.
pub(super) fn leaf(file: &FileMetaData, column: &Column<TypePtr>) -> Option<usize> {
    let leaves = file.schema_descr().columns();
    leaves.iter().position(|leaf| Arc::ptr_eq(&leaf.self_type_ptr(), &column.node))
}

/// The type that `column` is decoded as, if it has a known one.
pub(super) fn kind(file: &FileMetaData, column: &Column<TypePtr>) -> Option<DataType> {
    let node: &Type = &column.node;
    let alone: Schema =
        parquet_to_arrow_schema(&root(vec![column.node.clone()]).ok()?, None).ok()?;
    let stored: DataType = alone.fields().first()?.data_type().clone();
    if stored.is_nested() {
        return Some(stored);
    }
    let mut keys = file.key_value_metadata().into_iter().flatten();
    let has_arrow_schema: bool = keys.any(|pair| pair.key == ARROW_SCHEMA_META_KEY);
    let is_bare: bool = node.get_basic_info().logical_type_ref().is_none();
    let kind: DataType = match written_kind(file, column) {
        Some(DataType::Dictionary(_, values)) => *values,
        Some(kind) => kind,
        // Polars stores its 128-bit integers so, and only the schema that cannot be read says it.
        None if has_arrow_schema && is_bare && stored == DataType::FixedSizeBinary(16) => {
            return None;
        }
        None => stored,
    };
    Some(match kind {
        // Spark's timestamps are in UTC though they do not say so, and in nanoseconds they would
        // wrap around after the year 2262.
        _ if node.get_physical_type() == Physical::INT96 => {
            DataType::Timestamp(TimeUnit::Microsecond, Some("UTC".into()))
        }
        // A view points into the dictionary, where any other array has a copy for each row.
        DataType::Utf8 | DataType::LargeUtf8 => DataType::Utf8View,
        DataType::Binary | DataType::LargeBinary => DataType::BinaryView,
        kind => kind,
    })
}

/// The type of `column`, refined by the Arrow schema that its writer may have stored. Only that
/// has the name of a time zone, say. `None` if it cannot be read.
fn written_kind(file: &FileMetaData, column: &Column<TypePtr>) -> Option<DataType> {
    let mask = ProjectionMask::leaves(file.schema_descr(), [leaf(file, column)?]);
    let schema: Schema =
        parquet_to_arrow_schema_by_columns(file.schema_descr(), mask, file.key_value_metadata())
            .ok()?;
    let mut kind: &DataType = schema.fields().first()?.data_type();
    while let DataType::Struct(members) = kind {
        kind = members.first()?.data_type();
    }
    Some(kind.clone())
}

/// A schema with a root for each of `columns`, which are decoded as the types beside them.
///
/// A root is the column inside its structures, each cut down to that one member. They must stay,
/// since the levels that tell a null from a value count them.
pub(super) fn pruned(
    file: &FileMetaData,
    columns: &[(&Column<TypePtr>, DataType)],
) -> Result<FieldLevels> {
    let (mut roots, mut hints): (Vec<TypePtr>, Vec<Field>) = Default::default();
    for (column, kind) in columns {
        let mut structures: Vec<&Type> = vec![file.schema()];
        for &place in &column.path[..column.path.len() - 1] {
            structures.push(&structures[structures.len() - 1].get_fields()[place]);
        }
        let mut node: TypePtr = Arc::clone(&column.node);
        if *kind == DataType::Utf8View {
            // The decoder checks for UTF-8 only under this annotation, and not in JSON, say.
            let text = Type::primitive_type_builder(node.name(), Physical::BYTE_ARRAY)
                .with_repetition(node.get_basic_info().repetition())
                .with_converted_type(ConvertedType::UTF8);
            node = Arc::new(text.build()?);
        }
        let mut hint = Field::new(node.name(), kind.clone(), true);
        for structure in structures[1..].iter().rev() {
            let group = Type::group_type_builder(structure.name())
                .with_repetition(structure.get_basic_info().repetition());
            node = Arc::new(group.with_fields(vec![node]).build()?);
            hint = Field::new_struct(structure.name(), vec![hint], true);
        }
        roots.push(node);
        hints.push(hint);
    }
    parquet_to_arrow_field_levels(&root(roots)?, ProjectionMask::all(), Some(&Fields::from(hints)))
}

fn root(members: Vec<TypePtr>) -> Result<SchemaDescriptor> {
    let root: Type = Type::group_type_builder("schema").with_fields(members).build()?;
    Ok(SchemaDescriptor::new(Arc::new(root)))
}
