use polymads_problems::{Class, find, names, set};

use crate::{every_problem, outputs, problem};

#[test]
fn sets_have_the_sizes_and_classes_of_their_papers() {
    use Class::{Constrained, Noisy, Nonsmooth, Smooth};
    let expected = [
        ("more-wild", [53, 53, 106, 0]),
        ("unimads-more-wild", [53, 53, 53, 0]),
        ("qrmads", [60, 62, 0, 28]),
        ("van-dyke", [60, 62, 0, 28]),
        ("orthomads", [21, 13, 0, 9]),
    ];
    for (name, counts) in expected {
        let problems = set(name).unwrap();
        let count = |class| problems.iter().filter(|problem| problem.class() == class).count();
        assert_eq!([Smooth, Nonsmooth, Noisy, Constrained].map(count), counts, "{name}");
    }
}

#[test]
fn qrmads_has_the_dimensions_of_its_table_4() {
    let mut decades = [0; 5];
    set("qrmads").unwrap().iter().for_each(|problem| decades[problem.dimension() / 10] += 1);
    assert_eq!(decades, [42, 32, 28, 25, 23]);
}

#[test]
fn van_dykes_variants_leave_the_older_set_as_it_was() {
    let constraints = |name| -> Vec<_> {
        let largest = set(name).unwrap().into_iter().filter(|problem| problem.dimension() == 40);
        largest.map(|problem| problem.inequalities()).collect()
    };
    assert_eq!(constraints("van-dyke-constrained"), [1; 4]);
    assert_eq!(constraints("qrmads-constrained"), [38, 2, 38, 2]);
}

#[test]
fn orthomads_has_the_constraints_of_its_table_7() {
    let counts: Vec<_> = set("orthomads-constrained")
        .unwrap()
        .iter()
        .map(|problem| problem.inequalities())
        .collect();
    assert_eq!(counts, [2, 1, 1, 1, 2, 2, 6, 7, 15]);
}

#[test]
fn name_and_dimension_identify_every_member_of_a_set() {
    for member in every_problem() {
        let found = problem(member.name(), member.dimension());
        assert_eq!(found.start(), member.start());
        assert_eq!(outputs(&found, found.start()), outputs(&member, member.start()));
    }
}

#[test]
fn every_name_is_unique_and_works_without_a_dimension() {
    let names = names();
    assert!(names.windows(2).all(|pair| pair[0] < pair[1]));
    for name in names {
        let problem = find(&name, None).unwrap();
        assert_eq!(problem.name(), name);
        assert!(
            outputs(&problem, problem.start()).iter().all(|output| output.is_finite()),
            "{name}"
        );
    }
}

#[test]
fn spelling_is_forgiving() {
    assert_eq!(find(" Chained_LQ ", None).unwrap().name(), "chained-lq");
    assert_eq!(set("Moré–Wild smooth").unwrap().len(), 53);
}

#[test]
fn errors_say_what_there_is() {
    let message = |name, dimension| find(name, Some(dimension)).unwrap_err().to_string();
    assert_eq!(message("rosenbrok", 2), "there is no test problem named `rosenbrok`");
    assert_eq!(
        message("rosenbrock", 0),
        "the test problem `rosenbrock` has 2 to 2000 variables, not 0"
    );
    assert_eq!(
        message("wood", 6),
        "the test problem `wood` has 4 to 2000 variables in steps of 4, not 6"
    );
    assert_eq!(
        message("shor", usize::MAX),
        format!("the test problem `shor` has 5 variables, not {}", usize::MAX)
    );
    assert_eq!(
        message("mw-cube-smooth", 7),
        "the test problem `mw-cube-smooth` has 5, 6 or 8 variables, not 7"
    );
    assert!(set("cutest").unwrap_err().to_string().contains("the sets are simple, more-wild, "));
}
