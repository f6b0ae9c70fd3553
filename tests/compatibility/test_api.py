"""The comparison of Rust interfaces finds what breaks a program, and nothing else."""

import pytest
from api import Interface
from crates import Crate, rustdoc

BREAKS = {
    "removed": ("pub fn f() {}", ""),
    "hidden": ("pub fn f() {}", "#[doc(hidden)] pub fn f() {}"),
    "argument": ("pub fn f(_: &[f64]) {}", "pub fn f(_: &mut [f64]) {}"),
    "result": ("pub fn f() -> Option<u8> { None }", "pub fn f() -> Option<u16> { None }"),
    "bound": ("pub fn f(_: impl Fn(u8)) {}", "pub fn f(_: impl Fn(u8) + Send) {}"),
    "condition": ("pub fn f<T>(_: T) {}", "pub fn f<T>(_: T) where T: 'static {}"),
    "not_const": ("pub const fn f() {}", "pub fn f() {}"),
    "now_unsafe": ("pub fn f() {}", "pub unsafe fn f() {}"),
    "constant": ("pub const C: u8 = 0;", "pub const C: u16 = 0;"),
    "alias": ("pub type A = u8;", "pub type A = u16;"),
    "field": ("pub struct S { pub a: u8 }", "pub struct S { pub a: u8, pub b: u8 }"),
    "private_field": ("pub struct S(pub u8);", "pub struct S(pub u8, u8);"),
    "field_type": ("pub struct S(pub u8, u8);", "pub struct S(pub i8, u8);"),
    "representation": ("#[repr(C)] pub struct S(pub u8);", "pub struct S(pub u8);"),
    "variant": ("pub enum E { A }", "pub enum E { A, B }"),
    "variant_field": ("pub enum E { A { a: u8 } }", "pub enum E { A { a: u8, b: u8 } }"),
    "variant_order": ("pub enum E { A, B }", "pub enum E { B, A }"),
    "not_exhaustive": ("pub enum E { A }", "#[non_exhaustive] pub enum E { A }"),
    "derive": ("#[derive(Clone, Copy)] pub struct S;", "#[derive(Clone)] pub struct S;"),
    "not_send": ("pub struct S(u8);", "pub struct S(std::rc::Rc<u8>);"),
    "receiver": (
        "pub struct S; impl S { pub fn f(&self) {} }",
        "pub struct S; impl S { pub fn f(&mut self) {} }",
    ),
    "required": ("pub trait T {}", "pub trait T { fn f(&self); }"),
    "default_gone": ("pub trait T { fn f(&self) {} }", "pub trait T { fn f(&self); }"),
    "supertrait": ("pub trait T {}", "pub trait T: Sync {}"),
    "no_object": ("pub trait T {}", "pub trait T { fn f<A>(&self) {} }"),
    "implementation": ("pub trait T {} impl T for f64 {}", "pub trait T {}"),
    "export": ("pub use std::fmt::Error;", "pub use std::io::Error;"),
    "behind_glob": ("mod m { pub fn f() {} } pub use m::*;", "mod m {} pub use m::*;"),
    "namesake": (
        "pub struct S; pub mod m { pub struct S; } pub fn f(_: S) {}",
        "pub struct S; pub mod m { pub struct S; } pub fn f(_: m::S) {}",
    ),
}

ADDITIONS = {
    "function": ("", "pub fn f() {}"),
    "renamed_argument": ("pub fn f(a: u8) {}", "pub const fn f(b: u8) {}"),
    "bound_moved": ("pub fn f<T: Send>(_: T) {}", "pub fn f<T>(_: T) where T: Send {}"),
    "open_struct": ("pub struct S { a: u8 }", "pub struct S { a: u8, pub b: u8 }"),
    "open_enum": ("#[non_exhaustive] pub enum E { A }", "#[non_exhaustive] pub enum E { A, B }"),
    "provided": ("pub trait T { fn f(&self); }", "pub trait T { fn f(&self) {} fn g(&self) {} }"),
    "moved": (
        "pub struct S; pub fn f(_: S) {}",
        "pub mod a { pub struct New; } pub use a::New as S; pub fn f(_: S) {}",
    ),
}


@pytest.fixture(scope="module")
def breaks(tmp_path_factory):
    """What is found in a crate that has a module for each change."""
    crate, interface = Crate("cases", "1.0.0", tmp_path_factory.mktemp("cases"), {}, []), []
    for side in (0, 1):
        cases = (BREAKS | ADDITIONS).items()
        source = crate.folder / "cases.rs"
        source.write_text("".join(f"pub mod {name} {{ {it[side]} }}\n" for name, it in cases))
        documentation = {"cases": rustdoc(crate, [source, "--edition=2024"])}
        interface.append(Interface(["cases"], documentation.get, *interface))
    return interface[1].breaks_since(interface[0])


@pytest.mark.parametrize("change", BREAKS | ADDITIONS)
def test_only_a_break_is_found(breaks, change):
    found = [line for line in breaks if line.startswith(f"cases::{change}::")]
    assert bool(found) == (change in BREAKS), found
