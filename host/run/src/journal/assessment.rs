//! What a run has concluded of its designs' reliability, as the journal stores it.

use polymads_engine::{Anchor, Assessment, Margin};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct StoredAssessment {
    anchors: Vec<StoredAnchor>,
    confirmed: Option<Vec<f64>>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct StoredAnchor {
    x: Vec<f64>,
    /// Each one's size, nominal excess, deviation and following, and then its slopes.
    margins: Vec<([f64; 4], Vec<f64>)>,
}

impl StoredAssessment {
    pub fn new(assessment: &Assessment) -> Self {
        let Assessment { anchors, confirmed } = assessment.clone();
        let margin = |Margin { size, nominal, deviation, following, slopes }| {
            ([size, nominal, deviation, following], slopes)
        };
        let store = |Anchor { x, margins }| StoredAnchor {
            x,
            margins: margins.into_iter().map(margin).collect(),
        };
        Self { anchors: anchors.into_iter().map(store).collect(), confirmed }
    }

    pub fn restore(&self) -> Assessment {
        let Self { anchors, confirmed } = self.clone();
        let margin = |([size, nominal, deviation, following], slopes): ([f64; 4], _)| Margin {
            size,
            nominal,
            deviation,
            following,
            slopes,
        };
        let restore = |StoredAnchor { x, margins }| Anchor {
            x,
            margins: margins.into_iter().map(margin).collect(),
        };
        Assessment { anchors: anchors.into_iter().map(restore).collect(), confirmed }
    }

    pub fn is_empty(&self) -> bool {
        self.anchors.is_empty()
    }
}
