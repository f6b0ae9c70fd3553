//! `polymads plugin new`.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use polymads_authoring::scaffold::{Language, ScaffoldError, Sdk, Template};

use crate::cli::{Failure, print, say};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The name that problem files will select the strategy by
    name: String,
    /// The interface that it implements
    #[arg(long, ignore_case = true, value_parser = kind_parser())]
    kind: Template,
    /// The language that it is written in
    #[arg(long, ignore_case = true, value_parser = ["rust", "c"], default_value = "rust")]
    language: String,
    /// For Rust: a checkout of polymads, or its git URL [default: the source this program was built from]
    #[arg(long, value_name = "PATH|URL")]
    sdk: Option<String>,
    /// The plugin's folder, which must be absent or empty [default: NAME]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

fn kind_parser() -> impl TypedValueParser<Value = Template> {
    PossibleValuesParser::new(Template::ALL.iter().map(Template::kind)).try_map(|word| {
        let mut templates = Template::ALL.iter().copied();
        templates.find(|template| template.kind().eq_ignore_ascii_case(&word)).ok_or("no kind")
    })
}

pub(super) fn execute(arguments: &Arguments) -> Result<(), Failure> {
    let Arguments { name, kind: template, language, sdk, out } = arguments;
    let folder = out.clone().unwrap_or_else(|| name.into());
    let language = match (language.eq_ignore_ascii_case("c"), sdk) {
        (true, Some(_)) => return Err(Failure::BadInput("a plugin in C needs no --sdk".into())),
        (true, None) => Ok(Language::C),
        (false, _) => sdk.as_deref().map_or_else(Sdk::own, Sdk::parse).map(Language::Rust),
    };
    let readme = language.and_then(|language| template.write(name, &language, &folder));
    let readme = readme.map_err(|error| match error {
        ScaffoldError::Write(..) => Failure::Other(error.to_string()),
        _ => Failure::BadInput(error.to_string()),
    })?;
    let (kind, standard) = (template.kind(), super::examine::standard_plugins().load());
    if standard.part(kind, name).is_some() {
        say(format!("notice: once loaded, it will take the place of the standard {kind} `{name}`"));
    }
    let commands: Vec<_> = readme.lines().filter(|line| line.starts_with("    ")).collect();
    let folder = folder.display();
    print(format!(
        "Wrote the {kind} `{name}` to {folder}. In that folder:\n\n{}",
        commands.join("\n")
    ))
}
