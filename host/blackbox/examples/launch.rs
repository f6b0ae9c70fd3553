//! Prints the median seconds of an external evaluation and of a bare launch of the same program,
//! for `python -m benchmarks --study processes`.

use std::process::Command;
use std::time::{Duration, Instant};

use polymads_blackbox::{Blackbox, Cancel, Spec, Task};

const LAUNCHES: usize = 2000;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let x: Vec<f64> = (1..=10).map(|i| 1.0 / f64::from(i)).collect();
    let names: Vec<String> = (1..=10).map(|i| format!("x{i}")).collect();
    let blackbox = Blackbox::new(Spec::new(vec!["/bin/cat".into()], ".", names.clone(), names))?;
    let cancel = Cancel::new()?;
    let point = tempfile::NamedTempFile::new()?;
    std::fs::write(&point, "1 2 3 4 5 6 7 8 9 10\n")?;

    // In turns, so that both meet the same load.
    let (mut bare, mut evaluations) = (Vec::new(), Vec::new());
    for _ in 0..LAUNCHES {
        let start = Instant::now();
        assert!(Command::new("/bin/cat").arg(point.path()).output()?.status.success());
        bare.push(start.elapsed());
        let start = Instant::now();
        assert_eq!(blackbox.evaluate(&[Task::new(&x, 0)], &cancel)?[0].outputs.as_ref(), Ok(&x));
        evaluations.push(start.elapsed());
    }
    println!("{} {}", median(evaluations).as_secs_f64(), median(bare).as_secs_f64());
    Ok(())
}

fn median(mut times: Vec<Duration>) -> Duration {
    times.sort();
    times[times.len() / 2]
}
