//! The surrogate's results, in a file beside the journal. Losing it costs only calls of the surrogate.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};
use std::path::Path;

use super::line::{self, ARROW};
use crate::job::Job;

const FILE_NAME: &str = "surrogate.txt";

pub(crate) struct EstimateFile(File);

impl EstimateFile {
    /// The undamaged lines that fit a problem with this many variables, raw outputs and cases.
    pub fn read(folder: &Path, shape: [usize; 2], cases: usize) -> Vec<(Job, Vec<f64>)> {
        let Ok(file) = File::open(folder.join(FILE_NAME)) else { return Vec::new() };
        let numbers = |text: &str| -> Option<Vec<f64>> {
            text.split_whitespace().map(|word| word.parse().ok()).collect()
        };
        let parse = |text: Vec<u8>| {
            let (case, fields) = line::verify(&text)?;
            let (x, raw) = fields.split_once(ARROW)?;
            let (job, raw) = (Job { x: numbers(x)?, case: case.parse().ok()? }, numbers(raw)?);
            ([job.x.len(), raw.len()] == shape && job.case < cases).then_some((job, raw))
        };
        BufReader::new(file).split(b'\n').map_while(Result::ok).filter_map(parse).collect()
    }

    /// Opens the file, and empties it unless it `continues`.
    pub fn open(folder: &Path, continues: bool) -> io::Result<Self> {
        let path = folder.join(FILE_NAME);
        if !continues {
            return File::create(path).map(Self);
        }
        let mut file = File::options().append(true).open(path)?;
        // A kill may have cut the last line short.
        file.write_all(b"\n").map(|()| Self(file))
    }

    pub fn append<'a>(
        &mut self,
        estimates: impl Iterator<Item = (&'a Job, &'a Vec<f64>)>,
    ) -> io::Result<()> {
        let mut text = String::new();
        estimates.for_each(|(job, raw)| line::push_estimate(&mut text, job, raw));
        self.0.write_all(text.as_bytes())
    }
}
