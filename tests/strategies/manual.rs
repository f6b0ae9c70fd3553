//! The manual names every strategy, option and preset.

use crate::harness::REGISTRY;

const MANUAL: &str = include_str!("../../docs/strategies.md");

#[test]
fn every_part_has_an_entry_and_its_options_are_named() {
    let mut missing = Vec::new();
    for about in REGISTRY.parts().map(|(part, _)| part.about()) {
        let title = match about.kind.as_str() {
            "constraints" => "constraint",
            kind => kind,
        };
        let mut sections = MANUAL.split("\n### ").skip(1);
        let section = sections.find(|text| text.to_lowercase().starts_with(title)).unwrap();
        let label = format!("{} `{}`", about.kind, about.name);
        let entry = format!("**`{}`**", about.name);
        let Some(notes) = section.split("\n- ").find(|text| text.starts_with(&entry)) else {
            missing.push(format!("{label} lacks an entry"));
            continue;
        };
        let absent =
            about.parameters.iter().filter(|it| !notes.contains(&format!("`{}`", it.name)));
        missing.extend(absent.map(|option| format!("{label} lacks {}", option.name)));
    }
    assert!(missing.is_empty(), "{missing:#?}");
}

#[test]
fn every_preset_has_a_row() {
    let (_, table) = MANUAL.split_once("\n## Presets").unwrap();
    let (table, _) = table.split_once("\n## ").unwrap();
    let names: String = table.lines().filter_map(|line| line.split('|').nth(1)).collect();
    for (preset, _) in REGISTRY.presets() {
        assert!(names.contains(&format!("`{}`", preset.name)), "{}", preset.name);
    }
}
