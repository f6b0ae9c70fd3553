//! When the front's hypervolume last grew by enough to count.

use polymads_numerics::Rays;

use super::Front;

/// The volume is measured up to this share of the front's extent beyond its nadir.
const MARGIN: f64 = 0.1;

#[derive(Default)]
pub(crate) struct VolumeWatch {
    /// The front's ideal and nadir when the rays were cast.
    corners: Vec<(f64, f64)>,
    rays: Option<Rays>,
    mark: f64,
}

impl VolumeWatch {
    /// Takes a row that has just entered the front. Returns whether the volume has grown by more than
    /// the share `tolerance` since that was last so.
    pub(crate) fn has_grown(&mut self, front: &Front, row: usize, tolerance: f64) -> bool {
        if tolerance == 0.0 {
            return true;
        }
        let corners =
            || front.archive.ideal.into_iter().zip(front.archive.nadir).take(front.goals());
        let has_moved = |(old, new): (&(f64, f64), (f64, f64))| {
            (old.0 - new.0).abs().max((old.1 - new.1).abs()) > MARGIN * (old.1 - old.0)
        };
        match &mut self.rays {
            Some(rays) if !self.corners.iter().zip(corners()).any(has_moved) => {
                rays.add(front.objectives(row), row);
                let has_grown = rays.volume() > (1.0 + tolerance) * self.mark;
                self.mark = if has_grown { rays.volume() } else { self.mark };
                has_grown
            }
            // A front that has changed its extent is still growing.
            _ => {
                self.corners = corners().collect();
                let (ideal, nadir): (Vec<f64>, Vec<f64>) = corners().unzip();
                let rays = self.rays.get_or_insert_with(|| Rays::new(front.goals()));
                rays.span(&ideal, &nadir, MARGIN);
                front.rows().into_iter().for_each(|row| _ = rays.add(front.objectives(row), row));
                self.mark = rays.volume();
                true
            }
        }
    }
}
