//! What linear rules and the dependent variables' bounds cut off the box of the free variables.

use polymads_abi::{Constraint, ConstraintKind};
use polymads_numerics::{add_scaled, cone_generators, dot, norm, scale};

use super::{Elimination, Rules, unit};
use crate::problem::{Problem, Variable};
use crate::ranking::Term;

/// A cone may have so many rays for each variable. Faces that would give it more, the poll passes over.
const RAYS_PER_VARIABLE: usize = 20;
/// A path is reflected at most so often for each variable.
const REFLECTIONS: usize = 50;
/// A point is far outside if its path from within leaves before this share of the way.
const FAR: f64 = 0.5;

/// Its points are the values of the free variables.
#[derive(Default)]
pub(crate) struct Polytope {
    /// The dependent variables' bounds that can be reached, each with the variable for its output.
    pub bounds: Vec<Term>,
    faces: Vec<Face>,
    variables: Vec<Variable>,
}

/// Within, `offset + normal·point ≤ 0`.
struct Face {
    normal: Vec<f64>,
    offset: f64,
}

impl Polytope {
    /// With the variables that are neither `free` nor dependent as in `x`.
    pub(crate) fn new(
        problem: &Problem,
        elimination: &Elimination,
        (x, free): (&[f64], &[usize]),
    ) -> Self {
        if elimination.dependents.is_empty() {
            return Self::default();
        }
        let variables = problem.variables();
        let face = |slopes: &[(usize, f64)], constant: f64, sign: f64| {
            let mut face = Face { normal: vec![0.0; free.len()], offset: sign * constant };
            for &(index, slope) in slopes {
                let dependent = elimination.dependents.iter().find(|it| it.variable == index);
                face.offset += sign * slope * dependent.map_or(0.0, |it| it.constant);
                for &(index, weight) in dependent.map_or(&[(index, 1.0)][..], |it| &it.weights) {
                    match free.binary_search(&index) {
                        Ok(place) => face.normal[place] += sign * slope * weight,
                        Err(_) => face.offset += sign * slope * weight * x[index],
                    }
                }
            }
            face
        };
        let (mut bounds, mut faces) = (Vec::new(), Vec::new());
        let constraint = Constraint { kind: ConstraintKind::Hard, tolerance: 0.0 };
        for dependent in &elimination.dependents {
            let (output, [least, most]) = (dependent.variable, dependent.reach(variables));
            let (lower, upper) = variables[output].range();
            let lower = if variables[output].log_scale { lower.max(0.0) } else { lower };
            for (sign, offset, reach) in [(-1.0, lower, least), (1.0, upper, most)] {
                if sign * (reach - offset) > 0.0 {
                    bounds.push(Term { output, sign, offset, constraint });
                    faces.push(face(&[(output, 1.0)], -offset, sign));
                }
            }
        }
        let Rules { all, hide_bounds, .. } = problem.rules();
        bounds.retain(|_| !hide_bounds);
        for (rule, (slopes, constant)) in
            all.iter().filter_map(|it| Some((it, it.linear.as_ref()?)))
        {
            let sides = [(-1.0, rule.min), (1.0, rule.max)]
                .into_iter()
                .filter(|it| it.1.is_finite() && !rule.is_equality());
            faces.extend(sides.map(|(sign, limit)| face(slopes, constant - limit, sign)));
        }
        faces.retain(|face| norm(&face.normal) > 0.0);
        Self { bounds, faces, variables: free.iter().map(|&it| variables[it].clone()).collect() }
    }

    #[inline]
    pub(crate) fn is_box(&self) -> bool {
        self.faces.is_empty()
    }

    /// Steps of one `frame` from `point` that generate the cone of the faces and bounds within that
    /// frame (Lewis and Torczon 2000). There are none if only bounds are.
    pub(crate) fn conforming_steps(&self, point: &[f64], frame: &[f64]) -> Vec<Vec<f64>> {
        let mut near = self.faces_from(point, frame);
        near.retain(|(_, face)| -face.offset < face.normal.iter().map(|it| it.abs()).sum());
        if near.iter().all(|(is_bound, _)| *is_bound) {
            return Vec::new();
        }
        near.sort_by(|a, b| b.1.offset.total_cmp(&a.1.offset));
        let normals = Vec::from_iter(near.into_iter().map(|it| it.1.normal));
        let mut steps = cone_generators(point.len(), &normals, RAYS_PER_VARIABLE * point.len());
        for step in &mut steps {
            step.iter_mut().zip(frame).for_each(|(it, frame)| *it *= frame);
            // The variable that moves by the fewest grains moves by whole ones.
            let grains =
                step.iter().zip(&self.variables).map(|(it, own)| it.abs() / own.granularity);
            let fewest = grains.filter(|it| it.is_normal()).reduce(f64::min);
            scale(step, fewest.map_or(1.0, |it| it.floor().max(1.0) / it));
        }
        steps
    }

    /// If `point` is far outside, where a path to it from `within` ends that is reflected at the
    /// faces (Gryazina and Polyak 2014). Nearly all of the box may be outside, and the nearest
    /// points would all lie on a few faces.
    pub(crate) fn reflect(&self, within: &[f64], point: &[f64]) -> Option<Vec<f64>> {
        let units = Vec::from_iter(self.variables.iter().zip(within).map(|(it, &at)| unit(it, at)));
        let faces = self.faces_from(within, &units);
        let mut way = Vec::from_iter((0..point.len()).map(|i| (point[i] - within[i]) / units[i]));
        let mut here = vec![0.0; point.len()];
        for reflections in 0..REFLECTIONS * point.len() {
            let ahead = faces
                .iter()
                .map(|(_, face)| (dot(&face.normal, &way), face))
                .filter(|it| it.0 > 0.0);
            let hits = ahead.map(|(speed, face)| {
                ((-face.offset - dot(&face.normal, &here)).max(0.0) / speed, speed, face)
            });
            let hit = hits.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|it| it.0 < 1.0);
            let share = hit.map_or(1.0, |it| it.0);
            if reflections == 0 && share >= FAR {
                return None;
            }
            add_scaled(&mut here, share, &way);
            let Some((_, speed, face)) = hit else { break };
            add_scaled(&mut way, -2.0 * speed, &face.normal);
            scale(&mut way, 1.0 - share);
        }
        Some((0..point.len()).map(|i| within[i] + here[i] * units[i]).collect())
    }

    /// The bounds and then the faces, for steps from `point` in these `units`, with normals of length 1.
    fn faces_from(&self, point: &[f64], units: &[f64]) -> Vec<(bool, Face)> {
        let mut all = Vec::new();
        for (i, Variable { lower, upper, .. }) in self.variables.iter().enumerate() {
            for (sign, bound) in
                [(-1.0, lower), (1.0, upper)].into_iter().filter(|it| it.1.is_finite())
            {
                let normal = (0..point.len()).map(|k| if k == i { sign } else { 0.0 }).collect();
                all.push((true, Face { normal, offset: sign * (point[i] - bound) / units[i] }));
            }
        }
        for face in &self.faces {
            let mut normal =
                Vec::from_iter(face.normal.iter().zip(units).map(|(it, unit)| it * unit));
            let length = norm(&normal);
            scale(&mut normal, length.recip());
            all.push((
                false,
                Face { normal, offset: (face.offset + dot(&face.normal, point)) / length },
            ));
        }
        all
    }
}
