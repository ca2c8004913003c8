//! The ways to count time.

use std::str::FromStr;

use crate::{Error, Result};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Clock {
    /// Every step, also one that changes nothing.
    #[default]
    Steps,
    /// The steps that change a node's type.
    Changes,
    /// Steps come at random times, at a pace that the rule sets. Its unit is called a generation.
    Continuous,
}

impl FromStr for Clock {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "steps" => Ok(Self::Steps),
            "changes" => Ok(Self::Changes),
            "continuous" => Ok(Self::Continuous),
            _ => Err(Error::Argument(format!("there is no clock named {name:?}"))),
        }
    }
}
