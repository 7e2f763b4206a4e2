package sparse

import "math"

// thinLength is the most entries of a thin column, with its diagonal. Its products take room
// in proportion to the square of that.
const thinLength = 16

// thinColumns are the first of L, in compressed form. In a very sparse factor finding where
// a product belongs costs more than the product, so their places are listed once.
type thinColumns struct {
	start []int32 // of each column in values and rows; after the last comes the diagonal
	// targets has, for each entry in turn, the places in values of its products with the
	// entries of its column down to itself.
	targets []int32
}

func (c *thinColumns) count() int { return len(c.start) - 1 }

// factorThin eliminates each column, and subtracts its products from the later ones at once.
func (f *LDL) factorThin(repair bool) error {
	start, targets := f.thin.start, f.thin.targets
	count := f.thin.count()
	diagonal := f.values[start[count]:][:count]
	for j := 0; j < count; j++ {
		if vectorized && len(targets) > 0 {
			// This stops at a pivot that is in doubt.
			done, used := eliminateAVX2(&start[j], count-j, &f.rows[0], &f.values[0], &targets[0],
				&diagonal[j], &f.reciprocal[j], &f.summed[0], &f.summed[j], &f.order[j], int(f.positive), noise)
			if j, targets = j+done, targets[used:]; j == count {
				break
			}
		}
		d := f.pivot(j, diagonal[j], f.summed[j], repair)
		if d == 0 {
			return ErrPivot
		}
		f.reciprocal[j] = 1 / d
		column, rows := f.values[start[j]:start[j+1]], f.rows[start[j]:start[j+1]]
		for b, v := range column {
			column[b] = v * f.reciprocal[j]
			f.summed[rows[b]] += math.Abs(v * column[b])
			for a, at := range targets[:b+1] {
				f.values[at] -= column[a] * v
			}
			targets = targets[b+1:]
		}
	}
	return nil
}

func (f *LDL) forwardThin(x []float64) {
	start := f.thin.start
	if vectorized && start[f.thin.count()] > 0 {
		forwardAVX2(&x[0], &start[0], f.thin.count(), &f.rows[0], &f.values[0])
		return
	}
	for j := range f.thin.count() {
		xj, rows := x[j], f.rows[start[j]:start[j+1]]
		for k, l := range f.values[start[j]:][:len(rows)] {
			x[rows[k]] -= l * xj
		}
	}
}

// backwardThin also divides by D.
func (f *LDL) backwardThin(x []float64) {
	start := f.thin.start
	if vectorized && start[f.thin.count()] > 0 {
		backwardAVX2(&x[0], &start[0], f.thin.count(), &f.rows[0], &f.values[0], &f.reciprocal[0])
		return
	}
	for j := f.thin.count() - 1; j >= 0; j-- {
		xj, rows := x[j]*f.reciprocal[j], f.rows[start[j]:start[j+1]]
		for k, l := range f.values[start[j]:][:len(rows)] {
			xj -= l * x[rows[k]]
		}
		x[j] = xj
	}
}
