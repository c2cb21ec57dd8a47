//! A square grid in the image plane, centred on the origin, with cloud-in-cell assignment.

pub struct Grid {
    values: Vec<f32>,
    /// Cells along a side, which has `cell_count + 1` nodes.
    cell_count: usize,
    centre: f32,
    cells_per_kpc: f32,
}

impl Grid {
    pub fn new(cell_count: usize, cell_size: f32) -> Self {
        Self {
            values: vec![0.0; (cell_count + 1) * (cell_count + 1)],
            cell_count,
            centre: 0.5 * cell_count as f32,
            cells_per_kpc: 1.0 / cell_size,
        }
    }

    pub fn cell_size(&self) -> f32 {
        1.0 / self.cells_per_kpc
    }

    /// Distributes `amount` among the four nodes nearest to `position`. Positions outside the grid are ignored.
    #[inline(always)]
    pub fn add(&mut self, position: [f32; 2], amount: f32) {
        let Some((index, dx, dy)) = self.locate(position) else { return };
        for (start, row_amount) in [(index, amount - dy * amount), (index + self.cell_count + 1, dy * amount)] {
            let pair = &mut self.values[start..start + 2];
            (pair[0], pair[1]) = (pair[0] + row_amount - dx * row_amount, pair[1] + dx * row_amount);
        }
    }

    /// The amount per cell at `position`, by bilinear interpolation; 0 outside the grid.
    #[inline(always)]
    pub fn interpolate(&self, position: [f32; 2]) -> f32 {
        let Some((index, dx, dy)) = self.locate(position) else { return 0.0 };
        let interpolate_row = |start: usize| self.values[start] * (1.0 - dx) + self.values[start + 1] * dx;
        interpolate_row(index) * (1.0 - dy) + interpolate_row(index + self.cell_count + 1) * dy
    }

    /// The grid that the same points would give with twice the cell size.
    pub fn coarsen(&self) -> Self {
        let mut coarse = Self::new(self.cell_count / 2, 2.0 * self.cell_size());
        let stride = coarse.cell_count + 1;
        for (row, values) in self.values.chunks(self.cell_count + 1).enumerate() {
            for (column, value) in values.iter().enumerate().filter(|(_, value)| **value != 0.0) {
                for y in [row / 2, row.div_ceil(2)] {
                    coarse.values[y * stride + column / 2] += 0.25 * value;
                    coarse.values[y * stride + column.div_ceil(2)] += 0.25 * value;
                }
            }
        }
        coarse
    }

    /// The index of the node at the lower left of `position`, and the fractional offsets from it in x and y.
    #[inline(always)]
    fn locate(&self, [x, y]: [f32; 2]) -> Option<(usize, f32, f32)> {
        let (x, y) = (x * self.cells_per_kpc + self.centre, y * self.cells_per_kpc + self.centre);
        let (column, row) = (x as i32, y as i32);
        let is_inside = x >= 0.0 && y >= 0.0 && (column.max(row) as usize) < self.cell_count;
        is_inside.then(|| (row as usize * (self.cell_count + 1) + column as usize, x - column as f32, y - row as f32))
    }
}
