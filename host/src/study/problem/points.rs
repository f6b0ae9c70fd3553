//! A file of starting points.

use std::path::Path;
use std::rc::Rc;

use polymads_engine::Variable;
use polymads_table::{Column, Row, Table, TableError};

use crate::document::read_bytes;

pub(super) struct PointFile {
    /// Shared by the file's points, of which there may be millions.
    pub path: Rc<Path>,
    table: Table,
}

impl PointFile {
    pub fn read(path: &Path) -> Result<Self, String> {
        let bytes = read_bytes(path).map_err(|cause| format!("{} {cause}", path.display()))?;
        let table = Table::decode(bytes).map_err(|error| error.in_file(path))?;
        Ok(Self { path: path.into(), table })
    }

    /// The number of variables, for when nothing else tells it.
    pub fn width(&self) -> usize {
        self.table.point_length()
    }

    /// Each point, with its line. Labels need a header, since they may look like titles.
    pub fn points(&self, variables: &[Variable]) -> Result<Vec<Row>, String> {
        if variables.iter().any(|variable| variable.choices.is_some()) {
            let columns: Vec<_> =
                variables.iter().map(|it| Column::of_variable(it, false)).collect();
            let rows = self.table.columns(&columns).map(|contents| contents.rows);
            let rows = rows
                .and_then(|rows| if rows.is_empty() { Err(TableError::NoPoint) } else { Ok(rows) });
            return rows.map_err(|error| error.in_file(&self.path));
        }
        let names: Vec<_> = variables.iter().map(|variable| variable.name.as_str()).collect();
        self.table.points(&names).map_err(|error| error.in_file(&self.path))
    }
}
