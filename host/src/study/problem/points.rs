//! A file of starting points.

use std::path::Path;
use std::rc::Rc;

use polymads_engine::Variable;
use polymads_table::{Column, Row, TableError, point_length, read_columns, read_points};

use crate::document::read_bytes;

pub(super) struct PointFile {
    /// Shared by the file's points, of which there may be millions.
    pub path: Rc<Path>,
    bytes: Vec<u8>,
}

impl PointFile {
    pub fn read(path: &Path) -> Result<Self, String> {
        let bytes = read_bytes(path).map_err(|cause| format!("{} {cause}", path.display()))?;
        Ok(Self { path: path.into(), bytes })
    }

    /// The number of variables, for when nothing else tells it.
    pub fn width(&self) -> usize {
        point_length(&self.bytes[..])
    }

    /// Each point, with its line. Labels need a header, since they may look like titles.
    pub fn points(&self, variables: &[Variable]) -> Result<Vec<Row>, String> {
        if variables.iter().any(|variable| variable.choices.is_some()) {
            let columns: Vec<_> =
                variables.iter().map(|it| Column::of_variable(it, false)).collect();
            let rows = read_columns(&self.bytes[..], &columns).map(|contents| contents.rows);
            let rows = rows
                .and_then(|rows| if rows.is_empty() { Err(TableError::NoPoint) } else { Ok(rows) });
            return rows.map_err(|error| error.in_file(&self.path));
        }
        let names: Vec<_> = variables.iter().map(|variable| variable.name.as_str()).collect();
        read_points(&self.bytes[..], &names).map_err(|error| error.in_file(&self.path))
    }
}
