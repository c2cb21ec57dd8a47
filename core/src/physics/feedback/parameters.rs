//! The parameters that all kinds of feedback share.

use crate::{choices, section};

choices! {
    pub(crate) enum SupernovaReceivers {
        Nearest = "nearest",
        Hottest = "hottest",
    }
}

choices! {
    pub(crate) enum SupernovaHeating {
        Gradual = "gradual",
        Sudden = "sudden",
    }
}

choices! {
    pub(crate) enum SupernovaTiming {
        Lifetimes = "lifetimes",
        Burst = "burst",
    }
}

section! {
    /// The return of mass and energy from dying stars.
    pub(crate) struct FeedbackParameters in "feedback" {
        /// Whether supernovae return mass and heat to the gas.
        supernovae: bool = switch(true),
        /// Whether type II supernovae follow the stars' `lifetimes`, or come in the one `burst` of the section
        /// `supernova_burst`.
        #[needs("feedback.supernovae" == "true")]
        supernova_timing: SupernovaTiming = choice(SupernovaTiming::Lifetimes),
        /// How many of the nearest gas particles may receive a cluster's supernovae.
        #[needs("feedback.supernovae" == "true")]
        supernova_neighbours: usize = count(4, 1..=64),
        /// Whether all these `nearest` particles share the supernovae by kernel weights, or the `hottest` gets them
        /// alone, as a blast wave runs furthest into the thinnest gas.
        #[needs("feedback.supernovae" == "true")]
        supernova_receivers: SupernovaReceivers = choice(SupernovaReceivers::Hottest),
        /// Whether their heat is `gradual`, which spreads it over the system step, or `sudden`, which lets it push the
        /// gas before it is radiated.
        #[needs("feedback.supernovae" == "true")]
        supernova_heating: SupernovaHeating = choice(SupernovaHeating::Gradual),
        /// A cluster saves up its supernovae until they would heat their receivers to this temperature, or until the
        /// last has exploded. That keeps a particle which is much heavier than a remnant from cooling too fast.
        #[needs("feedback.supernovae" == "true")]
        #[needs("feedback.supernova_timing" == "lifetimes")]
        supernova_temperature: f64 = quantity(0.0, "K", 0.0..=1e9),
        /// Whether planetary nebulae return mass to the clouds.
        nebulae: bool = switch(true),
        /// How many of the nearest clouds receive a star particle's planetary nebulae.
        #[needs("feedback.nebulae" == "true")]
        nebula_neighbours: usize = count(8, 1..=64),
        /// A star with no cloud within this distance keeps the mass until it has one.
        #[needs("feedback.nebulae" == "true")]
        nebula_reach: f64 = quantity(2.0, "kpc", 0.0..=1e4),
        /// A star returns the mass of its planetary nebulae and type Ia supernovae whenever its age has grown by this
        /// fraction. With 0.02, each return is about a thousandth of its mass. With 0 there is one in every step, as in
        /// the paper, which is slower.
        #[needs("feedback.nebulae" == "true")]
        nebula_instalment: f64 = number(0.02, 0.0..=0.5),
    }
}

impl FeedbackParameters {
    pub fn has_bursts(&self) -> bool {
        self.supernovae && self.supernova_timing == SupernovaTiming::Burst
    }
}
