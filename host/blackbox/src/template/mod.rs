//! The input files: one with a point on each line, or templates with the values filled in.

mod rounding;
mod text;

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use crate::paths::tidy;
use crate::scope::{Scope, Setting};
use crate::scratch::destination;
use crate::{Spec, SpecError, choice, format_number};
pub use rounding::Rounding;
pub(crate) use text::Text;

/// The files through which points reach the program.
#[derive(Debug)]
pub(crate) struct Input {
    /// Where `{input}` is in the scratch folder. A template keeps its name, since simulators go by the extension.
    pub name: PathBuf,
    pub templates: Vec<Template>,
    prefix: Option<String>,
    /// How many variables a point file has.
    width: usize,
    /// The labels of each variable that has any, as words of a point file.
    labels: BTreeMap<usize, Vec<String>>,
}

#[derive(Debug)]
pub(crate) struct Template {
    /// From the problem's folder.
    pub source: PathBuf,
    /// From the scratch folder.
    pub destination: PathBuf,
    pub text: Text,
}

impl Input {
    pub fn new(spec: &Spec, scope: &Scope) -> Result<Self, SpecError> {
        if spec.template.is_some() && !spec.templates.is_empty() {
            return Err(SpecError::new("templates", "give `template` or `templates`, not both"));
        }
        let mut templates: Vec<Template> = Vec::new();
        for source in spec.all_templates() {
            if spec.point_prefix.is_some() {
                return Err(SpecError::new("point_prefix", "this cannot go with a template"));
            }
            let template = Template::read(source, spec, scope)?;
            if let Some(twin) =
                templates.iter().find(|twin| twin.destination == template.destination)
            {
                let (a, b) = (twin.source.display(), source.display());
                let cause = format!("{a} and {b} would have the same name in the scratch folder");
                return Err(SpecError::new("templates", cause));
            }
            templates.push(template);
        }
        let name = templates.first().map_or("point.txt".into(), |first| first.destination.clone());
        let labels = spec.choices.iter().map(|(&variable, all)| {
            (variable, all.iter().map(|it| choice::word(&it.name)).collect())
        });
        let width = spec.variables.len().saturating_sub(spec.constants);
        Ok(Self {
            name,
            templates,
            prefix: spec.point_prefix.clone(),
            width,
            labels: labels.collect(),
        })
    }

    /// The template that `path` names.
    pub fn template(&self, path: &Path) -> Option<&Template> {
        self.templates.iter().find(|template| tidy(&template.source) == tidy(path))
    }

    /// Each file and its contents, for these points with their tags. Templates take one point.
    pub fn files(&self, points: &[(u64, Setting)]) -> Vec<(&Path, Vec<u8>)> {
        if let ([(_, setting)], [_, ..]) = (points, &self.templates[..]) {
            let filled = self.templates.iter();
            return filled.map(|file| (&*file.destination, file.text.fill(*setting))).collect();
        }
        let mut text = Vec::new();
        for (tag, Setting { x, seed, .. }) in points {
            if let Some(prefix) = &self.prefix {
                let prefix = prefix.replace("{seed}", &seed.to_string());
                text.extend(prefix.replace("{tag}", &tag.to_string()).bytes().chain([b' ']));
            }
            for (i, &value) in x.iter().enumerate().take(self.width) {
                let end = if i + 1 < self.width { ' ' } else { '\n' };
                match self.labels.get(&i) {
                    Some(labels) => write!(text, "{}{end}", labels[value as usize]),
                    None => write!(text, "{}{end}", format_number(value)),
                }
                .expect("writing to memory cannot fail");
            }
        }
        vec![(&self.name, text)]
    }
}

impl Template {
    fn read(source: &Path, spec: &Spec, scope: &Scope) -> Result<Self, SpecError> {
        let (key, path) = (spec.template_key(), spec.folder.join(source));
        let text = fs::read(&path).map_err(|error| SpecError::unreadable(key, &path, &error))?;
        let text = polymads_table::without_byte_order_mark(&text);
        let text = Text::parse(&text, scope).map_err(|mistake| {
            SpecError::new(
                key,
                format!("{}, line {}: {}", source.display(), mistake.line, mistake.cause),
            )
        })?;
        // Several templates may refer to each other, so they keep their folders.
        let destination = match spec.template {
            Some(_) => path.file_name().unwrap_or_default().into(),
            None => destination(source),
        };
        Ok(Self { source: source.into(), destination, text })
    }
}

/// Each variable's rounding in `texts`, which must use them all.
pub(crate) fn roundings<'a>(
    spec: &Spec,
    texts: impl Iterator<Item = &'a Text>,
) -> Result<Vec<Option<Rounding>>, SpecError> {
    let mut uses: Vec<Option<Option<Rounding>>> = vec![None; spec.variables.len()];
    for (variable, rounding) in texts.flat_map(Text::uses) {
        let coarser = |earlier: Option<Rounding>| Some(earlier?.and(rounding?));
        uses[variable] = Some(uses[variable].map_or(rounding, coarser));
    }
    let unused = |name| {
        let lack = match spec.all_templates().collect::<Vec<_>>()[..] {
            [only] => format!("{} has no", only.display()),
            _ => "no template has".into(),
        };
        let cause =
            format!("{lack} `{{{{{name}}}}}`, so the variable `{name}` would have no effect");
        SpecError::new(spec.template_key(), cause)
    };
    uses.iter_mut().rev().take(spec.constants).for_each(|used| _ = used.get_or_insert(None));
    uses.into_iter()
        .zip(&spec.variables)
        .map(|(used, name)| used.ok_or_else(|| unused(name)))
        .collect()
}

#[cfg(test)]
mod tests;
