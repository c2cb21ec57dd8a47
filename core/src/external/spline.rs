//! The segments of a cubic Hermite spline.

/// A function of radius and its derivative, at one radius.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ValueAndSlope {
    pub value: f64,
    pub slope: f64,
}

/// A cubic polynomial on the interval from 0 to 1, lowest power first.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cubic([f64; 4]);

impl Cubic {
    /// The cubic with these values and slopes at 0 and 1.
    #[inline]
    pub fn from_endpoints(start: ValueAndSlope, end: ValueAndSlope) -> Self {
        let difference = end.value - start.value;
        Self([
            start.value,
            start.slope,
            3.0 * difference - 2.0 * start.slope - end.slope,
            start.slope + end.slope - 2.0 * difference,
        ])
    }

    #[inline]
    pub fn evaluate(&self, t: f64) -> ValueAndSlope {
        let [a, b, c, d] = self.0;
        ValueAndSlope { value: a + t * (b + t * (c + t * d)), slope: b + t * (2.0 * c + 3.0 * t * d) }
    }
}

impl ValueAndSlope {
    /// Applies the chain rule. `derivative` is that of the old variable with respect to the new one.
    #[inline]
    pub fn change_variable(self, derivative: f64) -> Self {
        Self { slope: self.slope * derivative, ..self }
    }
}
