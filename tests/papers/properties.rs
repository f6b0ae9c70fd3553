//! What every direction generator promises, under every mesh.

use polymads_abi::{Kind, Vectors};
use polymads_numerics::{Random, spans_positively};

use crate::rig::{Choice, REGISTRY, Rig, Variables};

/// Every strategy of a kind, with every combination of its choices.
fn variants(kind: Kind) -> Vec<Choice> {
    let mut all = Vec::new();
    for (offer, _) in REGISTRY.parts().filter(|(offer, _)| offer.kind() == kind.name()) {
        let mut variants = vec![Choice::from(offer.name())];
        for option in offer.about().parameters.iter().filter(|option| !option.choices.is_empty()) {
            let each_word = |variant: Choice| {
                option.choices.iter().map(move |word| variant.clone().choose(&option.name, word))
            };
            variants = variants.into_iter().flat_map(each_word).collect();
        }
        all.extend(variants);
    }
    assert!(!all.is_empty(), "no library offers {kind}: {:?}", REGISTRY.notices());
    all
}

/// Polls, and says which promise the steps break.
fn checked_poll(rig: &mut Rig) -> Result<Vectors, String> {
    let (steps, sizes, geometry) = (rig.poll(), &rig.sizes, rig.geometry);
    let broken = |promise: &str| Err(format!("{promise} at {sizes:?}"));
    if sizes.ratio() < geometry.least_ratio * (1.0 - 1e-12) {
        return broken("the mesh is too coarse");
    }
    for step in steps.iter() {
        for ((value, frame), &mesh) in step.iter().zip(sizes.frame()).zip(sizes.mesh()) {
            if !value.is_finite() || value.abs() > geometry.step_bound * frame * (1.0 + 1e-12) {
                return broken("a step is too long");
            }
            let count = value / mesh;
            if mesh > 0.0 && (count - count.round()).abs() > 4.0 * f64::EPSILON * count.abs() {
                return broken("a step is off the mesh");
            }
        }
    }
    if !spans_positively(steps.values(), steps.dimension()) {
        return broken("the steps do not span positively");
    }
    Ok(steps)
}

/// Checks the polls at the mesh indices from −10 to 40 that `wanted` picks for each n to 60.
fn sweep(wanted: impl Fn(usize, i64) -> bool) {
    for directions in variants(Kind::Directions) {
        for n in 1..=60 {
            let mut rig =
                Rig::seeded(&directions, &"isotropic".into(), &n.into(), n as u64).unwrap();
            (0..10).for_each(|_| rig.succeed_in_all());
            for index in -10..=40 {
                assert_eq!(rig.sizes.index, index);
                if wanted(n, index)
                    && let Err(fault) = checked_poll(&mut rig)
                {
                    panic!("{directions:?}, n = {n}: {fault}");
                }
                rig.fail(1);
            }
        }
    }
}

/// Index 0 is the hardest, since rounding is coarsest there.
#[test]
fn promises_hold_for_every_size_and_every_index() {
    sweep(|n, index| n <= 12 || index == 0 || (index + n as i64) % 17 == 0);
}

#[test]
#[ignore = "slow"]
fn promises_hold_for_every_pair_of_size_and_index() {
    sweep(|_, _| true);
}

#[test]
fn promises_hold_under_every_mesh_along_random_runs() {
    let mut random = Random::new(0);
    for mesh in variants(Kind::Mesh) {
        for directions in variants(Kind::Directions) {
            for n in [1, 2, 3, 5, 9] {
                let start = (0..n).map(|_| (8.0 * random.normal()).exp()).collect();
                let granularity =
                    (0..n).map(|_| [0.0, 0.0, 0.0, 0.1, 1.0][random.below(5)]).collect();
                let variables = Variables { start, granularity, ..n.into() };
                let mut rig = Rig::seeded(&directions, &mesh, &variables, random.bits()).unwrap();
                for _ in 0..100 {
                    let steps = checked_poll(&mut rig)
                        .unwrap_or_else(|fault| panic!("{directions:?} under {mesh:?}: {fault}"));
                    if random.below(3) == 0 {
                        rig.succeed(steps.get(random.below(steps.len())));
                    } else {
                        rig.fail(1);
                    }
                }
            }
        }
    }
}

#[test]
#[ignore = "slow"]
fn promises_hold_for_a_thousand_variables() {
    for directions in variants(Kind::Directions) {
        if let Err(fault) = checked_poll(&mut Rig::new(directions.clone(), "isotropic", 1000)) {
            panic!("{directions:?}: {fault:.60}");
        }
    }
}
