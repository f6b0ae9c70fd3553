//! `polymads directions`: draws how poll directions fill the sphere.

use std::path::PathBuf;

use crate::bench::direction_clouds;
use polymads_lab::{DirectionCloud, write_clouds};

use super::report::failure;
use super::{Ending, Failure, PluginOptions, columns, print};

#[derive(clap::Args)]
pub struct Arguments {
    /// The name of a preset or a generator, or a table such as '{directions={name="ead",basis="n+1"}}'
    #[arg(required = true, value_name = "STRATEGY")]
    strategies: Vec<String>,
    /// The numbers of variables
    #[arg(
        long,
        short = 'n',
        value_name = "N,...",
        value_delimiter = ',',
        default_value = "4,10,20"
    )]
    dimensions: Vec<usize>,
    /// The evaluations of each run on Rosenbrock's function
    #[arg(long, default_value = "500n")]
    budget: String,
    /// The seed of each run
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// The SVG file to write
    #[arg(long, value_name = "FILE", default_value = "directions.svg")]
    out: PathBuf,
    #[command(flatten)]
    plugins: PluginOptions,
}

pub fn execute(arguments: &Arguments) -> Result<Ending, Failure> {
    let Arguments { strategies, dimensions, budget, seed, out, plugins } = arguments;
    if !out.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg")) {
        let out = out.display();
        return Err(Failure::BadInput(format!("--out {out}: expected a name that ends in .svg")));
    }
    let clouds = direction_clouds(strategies, dimensions, budget, *seed, &plugins.load())?;
    write_clouds(&clouds, out).map_err(failure)?;
    let head = ["strategy", "n", "directions", "with a zero", "mean largest coordinate"];
    let table = columns([head.map(String::from).into()].into_iter().chain(clouds.iter().map(row)));
    print(format!("{table}\n\nPicture: {}", out.display()))?;
    Ok(Ending::Done)
}

fn row(cloud: &DirectionCloud) -> Vec<String> {
    vec![
        cloud.strategy().into(),
        cloud.dimension().to_string(),
        cloud.count().to_string(),
        format!("{:.0}%", 100.0 * cloud.share_with_zero()),
        format!("{:.3}", cloud.mean_largest_coordinate()),
    ]
}
