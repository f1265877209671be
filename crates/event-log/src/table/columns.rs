//! The columns of a table, among which are the fields of its structures, such as `user.id`.

use std::collections::HashMap;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, StructArray};
use arrow_schema::{ArrowError, DataType, Field};

/// A node of a schema, be that Arrow's or Parquet's.
pub(super) trait Node: Clone {
    fn name(&self) -> &str;

    /// Its fields, if it is a structure. A list or a map is none.
    fn members(&self) -> Option<&[Self]>;
}

/// A node that is no structure, and that is in no list or map.
pub(super) struct Column<N> {
    /// The names of the structures around it and its own, with dots between them.
    pub(super) name: String,
    /// Its place among the roots, then among the members of that root, and so on.
    pub(super) path: Vec<usize>,
    pub(super) node: N,
}

/// The columns under `roots`, in the schema's order. Where two have one name, as a column called
/// `user.id` and the field `id` of `user` do, the deeper is left out.
pub(super) fn list<N: Node>(roots: &[N]) -> Vec<Column<N>> {
    let member = |prefix: &str, path: &[usize], (place, node): (usize, &N)| Column {
        name: format!("{prefix}{}", node.name()),
        path: [path, &[place]].concat(),
        node: node.clone(),
    };
    let mut pending: Vec<Column<N>> =
        roots.iter().enumerate().rev().map(|root| member("", &[], root)).collect();
    let mut columns: Vec<Column<N>> = Vec::new();
    let mut least_depths: HashMap<String, usize> = HashMap::new();
    while let Some(column) = pending.pop() {
        if let Some(members) = column.node.members() {
            let prefix: String = format!("{}.", column.name);
            let members = members.iter().enumerate().rev();
            pending.extend(members.map(|each| member(&prefix, &column.path, each)));
        } else {
            let least: &mut usize = least_depths.entry(column.name.clone()).or_insert(usize::MAX);
            *least = column.path.len().min(*least);
            columns.push(column);
        }
    }
    columns.retain(|column| column.path.len() == least_depths[&column.name]);
    columns
}

/// The values at `path` among `roots`. They are null wherever a structure around them is.
pub(super) fn values_at(roots: &[ArrayRef], path: &[usize]) -> Result<ArrayRef, ArrowError> {
    let absent = || ArrowError::SchemaError("a batch does not have the table's columns".into());
    let mut values: ArrayRef = Arc::clone(roots.get(path[0]).ok_or_else(absent)?);
    for &place in &path[1..] {
        let structure: &StructArray = values.as_struct_opt().ok_or_else(absent)?;
        let member: ArrayRef = Arc::clone(structure.columns().get(place).ok_or_else(absent)?);
        // `flatten` panics on types that have no bitmap of nulls, so it is shown no other member.
        values = if *member.data_type() == DataType::Null {
            member
        } else {
            let field = Field::new("", member.data_type().clone(), true);
            let alone =
                StructArray::try_new(vec![field].into(), vec![member], structure.nulls().cloned())?;
            alone.flatten().1.remove(0)
        };
    }
    Ok(values)
}
