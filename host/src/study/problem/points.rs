//! A file of starting points.

use std::path::Path;
use std::rc::Rc;

use polymads_engine::Variable;
use polymads_table::{Row, Table};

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

    /// Each point, with its line.
    pub fn points(&self, variables: &[Variable]) -> Result<Vec<Row>, String> {
        let names: Vec<_> = variables.iter().map(|variable| variable.name.as_str()).collect();
        self.table.points(&names).map_err(|error| error.in_file(&self.path))
    }
}
