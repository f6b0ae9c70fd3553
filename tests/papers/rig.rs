//! Drives a direction generator and a mesh by hand, as the engine would.

use std::sync::LazyLock;

use polymads::{Discovery, Registry};
use polymads_abi::{
    DirectionsBox, Fault, Geometry, Instance, Iteration, Kind, MeshBox, Outcome, Poll, Setting,
    Setup, Sizes, Slice, Space, Value, Vectors,
};

/// Holds only what was loaded from libraries.
pub static REGISTRY: LazyLock<Registry> =
    LazyLock::new(|| Discovery::default().without_linked_in().load());

/// A strategy's name with the options that differ from their defaults.
#[derive(Clone, Debug)]
pub struct Choice {
    name: String,
    options: Vec<Setting>,
}

impl From<&str> for Choice {
    fn from(name: &str) -> Self {
        Self { name: name.into(), options: Vec::new() }
    }
}

impl Choice {
    pub fn with(mut self, option: &str, value: Value) -> Self {
        self.options.push(Setting { name: option.into(), value });
        self
    }

    pub fn choose(self, option: &str, word: &str) -> Self {
        self.with(option, Value::Text(word.into()))
    }

    fn create(&self, kind: Kind, setup: Setup) -> Result<Instance, Fault> {
        let (part, _) = REGISTRY.part(kind.name(), &self.name).expect("the library is loaded");
        let options = self.options.iter().map(|it| (it.name.to_string(), it.value.clone()));
        let part = polymads::Part::new(part.clone(), options).expect("the options are valid");
        part.create(setup).map_err(|error| error.to_string().into())
    }
}

/// Free variables, by default continuous, unbounded and zero at the start.
pub struct Variables {
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    pub start: Vec<f64>,
    pub granularity: Vec<f64>,
    pub initial_step: Vec<f64>,
}

impl From<usize> for Variables {
    fn from(n: usize) -> Self {
        let [start, granularity, initial_step] = [(); 3].map(|()| vec![0.0; n]);
        let (lower, upper) = (vec![f64::NEG_INFINITY; n], vec![f64::INFINITY; n]);
        Self { lower, upper, start, granularity, initial_step }
    }
}

pub struct Rig {
    pub sizes: Sizes,
    pub geometry: Geometry,
    directions: DirectionsBox,
    mesh: MeshBox,
    finest_index: i64,
    last_success: Vec<f64>,
}

impl Rig {
    pub fn new(
        directions: impl Into<Choice>,
        mesh: impl Into<Choice>,
        variables: impl Into<Variables>,
    ) -> Self {
        Self::seeded(&directions.into(), &mesh.into(), &variables.into(), 0).unwrap()
    }

    pub fn seeded(
        directions: &Choice,
        mesh: &Choice,
        variables: &Variables,
        seed: u64,
    ) -> Result<Self, Fault> {
        let space = Space {
            lower: (&variables.lower).into(),
            upper: (&variables.upper).into(),
            start: (&variables.start).into(),
            granularity: (&variables.granularity).into(),
            initial_step: (&variables.initial_step).into(),
            constraints: Slice::default(),
        };
        let mut setup = Setup {
            space,
            seed,
            workers: 1,
            restart: 0,
            least_ratio: 1.0,
            options: Slice::default(),
        };
        let Instance::Directions(directions) = directions.create(Kind::Directions, setup)? else {
            panic!("{directions:?} is of another kind")
        };
        let geometry = directions.geometry().into_result()?;
        setup.least_ratio = geometry.least_ratio;
        let Instance::Mesh(mut mesh) = mesh.create(Kind::Mesh, setup)? else {
            panic!("{mesh:?} is of another kind")
        };
        let mut sizes = Sizes::new(space.dimension());
        mesh.start(&mut sizes).into_result()?;
        Ok(Self { sizes, geometry, directions, mesh, finest_index: 0, last_success: Vec::new() })
    }

    /// The steps of a poll, on the mesh.
    pub fn poll(&mut self) -> Vectors {
        let frame = self.sizes.frame();
        let success: Vec<f64> =
            self.last_success.iter().zip(frame).map(|(s, frame)| s / frame).collect();
        let poll = Poll {
            sizes: &self.sizes,
            ratio: self.sizes.ratio(),
            last_success: (&success).into(),
            finest_index: self.finest_index,
        };
        let mut steps = Vectors::new(frame.len());
        self.directions.generate(&poll, &mut steps).unwrap();
        for step in steps.iter_mut() {
            step.iter_mut().zip(frame).for_each(|(value, frame)| *value *= frame);
        }
        self.mesh.project(&self.sizes, &mut steps).unwrap();
        steps
    }

    /// The directions of a poll as the papers print them, counted in mesh steps.
    pub fn integer_poll(&mut self) -> Vectors {
        let mut steps = self.poll();
        for step in steps.iter_mut() {
            step.iter_mut()
                .zip(self.sizes.mesh())
                .for_each(|(value, mesh)| *value = (*value / mesh).round());
        }
        steps
    }

    pub fn fail(&mut self, times: usize) {
        (0..times).for_each(|_| self.end(Outcome::Failure, &[]));
    }

    pub fn succeed(&mut self, step: &[f64]) {
        self.last_success = step.to_vec();
        self.end(Outcome::Success, step);
    }

    /// Succeeds with a step to the corner of the frame.
    pub fn succeed_in_all(&mut self) {
        let corner = self.sizes.frame().to_owned();
        self.succeed(&corner);
    }

    pub fn end(&mut self, outcome: Outcome, step: &[f64]) {
        self.finest_index = self.finest_index.max(self.sizes.index);
        self.mesh
            .update(&Iteration { outcome, step: step.into(), polled: true }, &mut self.sizes)
            .unwrap();
    }
}

#[track_caller]
pub fn assert_close(actual: &[f64], expected: &[f64], tolerance: f64) {
    let close = actual.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(close && actual.len() == expected.len(), "{actual:?} is not {expected:?}");
}
