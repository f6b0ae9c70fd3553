#![allow(missing_docs)]
use polymads_engine::*;
use polymads_formula::{Binary, Instruction, Tape, Unary};
use polymads_plugin_composite::t;
use {polymads_plugin_anisotropic as _, polymads_plugin_bundle as _, polymads_plugin_cma as _, polymads_plugin_default as _, polymads_plugin_mads as _, polymads_plugin_trust_region as _};
fn named(name: &str) -> Part {
    let offer = polymads_sdk::linked_catalogs().into_iter().flat_map(|(_, c)| c.unwrap().offers).find(|o| o.description.name == name).unwrap();
    let options = if name == "householder" { vec![("basis".to_string(), Value::Text("n+1".into()))] } else { vec![] };
    Part::new(offer, options).unwrap()
}
fn nums<T: std::str::FromStr>(l: &str) -> Vec<T> { l.split(' ').map(|w| w.parse().ok().unwrap()).collect() }
fn main() {
    let args: Vec<String> = std::env::args().collect();
    let text = std::fs::read_to_string("/tmp/formulas-lab/p.txt").unwrap();
    let lines: Vec<&str> = text.lines().collect();
    for c in lines.chunks(7) {
        let h: Vec<&str> = c[0].split(' ').collect();
        if !args[1].contains(h[1]) || args.get(2).is_some_and(|n| n != h[0]) { continue; }
        let (best, ni, ne): (f64, usize, usize) = (h[2].parse().unwrap(), h[3].parse().unwrap(), h[4].parse().unwrap());
        let (x0, lo, up, outs) = (nums::<f64>(c[1]), nums::<f64>(c[2]), nums::<f64>(c[3]), nums::<usize>(c[4]));
        let f = Tape::from_flat(&nums(c[5]), &nums(c[6])).unwrap();
        let (n, m) = (x0.len(), outs.len());
        let mut tape = Tape::new();
        let r: Vec<_> = (0..m).map(|j| tape.input(n + j)).collect();
        let mut join = |u, b| { let v: Vec<_> = r.iter().map(|&r| tape.unary(u, r)).collect(); tape.join(b, v).unwrap() };
        let objective = match h[1] { "squares" => join(Unary::Square, Binary::Add), "minimax" => join(Unary::Abs, Binary::Max), "absolute" => join(Unary::Abs, Binary::Add), _ => r[0] };
        let constraints = r[1..1 + ni + ne].to_vec();
        for rep in t!("REP0", 0.0) as u64..t!("REPS", 1.0) as u64 {
            let mut random = polymads_numerics::Random::new(rep);
            let start: Vec<f64> = (0..n).map(|i| (x0[i] * (1.0 + if rep > 0 { 0.03 * random.normal() } else { 0.0 })).clamp(lo[i], up[i])).collect();
            let variables = (0..n).map(|i| Variable::new(format!("x{i}")).within(lo[i], up[i])).collect();
            let mut outputs = vec![Output::objective("f", Goal::Minimize)];
            outputs.extend((0..ni + ne).map(|i| Output::constraint(format!("c{i}"), if i < ni { Limit::NONPOSITIVE } else { Limit::ZERO })));
            let (plain, exact) = (t!("PLAIN", 0.0) == 1.0, t!("EXACT", 0.0) > 0.0);
            let formula = |name: String, text: String| { let mut o = Output::new(name); o.source = Source::Expression(text); o };
            if !plain {
                let each = |f: &str, sep: &str| (0..m).map(|j| f.replace('#', &format!("r{j}"))).collect::<Vec<_>>().join(sep);
                outputs[0].source = Source::Expression(match h[1] { "squares" => each("#^2", "+"), "minimax" => format!("max({})", each("abs(#)", ",")), "absolute" => each("abs(#)", "+"), _ => "r0".into() });
                for i in 1..=ni + ne { outputs[i].source = Source::Expression(if exact { format!("t{}", outs[i]) } else { format!("r{i}") }); }
                outputs.extend((0..if exact { 1 } else { m }).map(|j| Output::new(format!("r{j}"))));
                if exact {
                    if t!("EXACT", 0.0) > 1.0 { (1..=ni).for_each(|i| outputs[i].limit = Some(Limit::HARD_NONPOSITIVE)); }
                    let need = f.needed_by(outs[1..].iter().map(|&o| f.node(o).unwrap()));
                    for (i, ins) in f.instructions().iter().enumerate().filter(|p| need[p.0]) {
                        outputs.push(formula(format!("t{i}"), match *ins {
                            Instruction::Constant(c) => format!("{c:e}"), Instruction::Input(j) => format!("x{j}"),
                            Instruction::Unary(Unary::Negate, a) => format!("-t{}", a.index()),
                            Instruction::Unary(u, a) => format!("{u:?}(t{})", a.index()),
                            Instruction::Binary(u, a, b) => format!("t{}{}t{}", a.index(), ["+", "-", "*", "/", "^"][u.code() as usize - 200], b.index()),
                        }));
                    }
                }
            }
            let mut s = Strategy::new(named("householder"), named("fine"), named("extreme-barrier"), named("last-success"));
            s.searches = ["composite", "trust-region", "bundle", "cma"][(t!("PLAIN", 0.0) as usize).min(1)..].iter().map(|n| named(n)).collect();
            (s.sharing, s.restarts) = (Sharing::ByProgress, true);
            let mut settings = Settings::default();
            settings.seed = rep; settings.workers = t!("WORKERS", 1.0) as usize;
            settings.stops.max_evaluations = Some(t!("BUDGET", 25.0) as u64 * (n as u64 + 1));
            let mut engine = Engine::new(Problem::new(variables, outputs, vec![start]).unwrap(), s, settings).unwrap();
            let (mut v, mut w) = (vec![0.0; f.len()], vec![0.0; tape.len()]);
            let (mut count, mut least, mut first) = (0, f64::INFINITY, f64::NAN);
            let mut line = String::new();
            'run: loop {
                let mut batch = vec![];
                while let Some(t) = engine.ask().unwrap() { batch.push((t.id, t.x.to_vec())); }
                if batch.is_empty() { break; }
                for (id, x) in batch {
                    f.evaluate(&x, &mut v);
                    let raw: Vec<f64> = outs.iter().map(|&o| v[o]).collect();
                    tape.evaluate(&[&x[..], &raw].concat(), &mut w);
                    let truth = w[objective.index()];
                    let mut raw: Vec<f64> = raw.iter().map(|r| r * (1.0 + t!("NOISE", 0.0) * random.normal()) + t!("ADD", 0.0) * random.normal()).collect();
                    if t!("KINK", 0.0) > 0.0 { raw.iter_mut().for_each(|r| *r = r.abs() + 1.0); }
                    if t!("DIGITS", 0.0) > 0.0 { raw.iter_mut().for_each(|r| *r = format!("{:.*e}", t!("DIGITS", 0.0) as usize - 1, *r).parse().unwrap()); }
                    tape.evaluate(&[&x[..], &raw].concat(), &mut w);
                    let o: Vec<f64> = [objective].iter().chain(&constraints).map(|n| w[n.index()]).collect();
                    let ok = o.iter().all(|v| v.is_finite());
                    if !ok { raw.fill(f64::NAN); }
                    engine.tell(id, ok.then_some(if plain { &o[..] } else if exact { &raw[..1] } else { &raw[..] })).unwrap();
                    count += 1;
                    let value = if t!("KINK", 0.0) > 0.0 { o[0] } else { truth };
                    if count == 1 { first = value; }
                    let feasible = ok && o[1..1 + ni].iter().all(|c| *c <= 0.0) && o[1 + ni..].iter().all(|c| c.abs() <= 1e-6);
                    if feasible && value < least { least = value; line += &format!(" {count} {value:e}"); }
                    if ni + ne == 0 && h[1] != "smooth" && t!("KINK", 0.0) == 0.0 && least <= best + t!("STOP", 1e-7) * (first - best) { break 'run; }
                }
            }
            for s in engine.skipped() { eprintln!("{} {s:?}", h[0]); }
            println!("{} {} {rep} {n} {best:e} {first:e}{line}", h[0], h[1]);
        }
    }
}
