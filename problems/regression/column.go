package regression

import (
	"math"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// A column says how a feature x became the column (x − mean)/(scale·√n) of a
// design, which has length 1.
type column struct {
	feature int
	// A scale of 0 says that the feature is of no use, and its column is 0.
	mean, scale float64
	// penaltyScale is the scale in the problem as the user posed it.
	penaltyScale float64
}

// preprocessing is what the settings ask of every column.
type preprocessing struct{ centre, standardize bool }

// normalize turns the stored values of a feature with n samples into its column, in
// place. If some samples are not stored, and so are 0, it leaves the centring to the
// caller, who must subtract offset from all n. ok is false if a value is not finite.
func (s preprocessing) normalize(values []float64, n int) (c column, offset float64, ok bool) {
	largest := kernel.MaxAbs(values)
	if !numeric.Finite(largest) {
		return c, 0, false
	}
	full, count := len(values) == n, float64(n)
	if largest == 0 || full && (s.centre || s.standardize) && kernel.Min(values) == kernel.Max(values) {
		if full && s.centre {
			c.mean = values[0]
		}
		clear(values)
		return c, 0, true
	}
	// A power of two scales exactly, and keeps the squares in range.
	_, exponent := math.Frexp(largest)
	unit := math.Ldexp(1, min(max(exponent, -1000), 1000))
	kernel.Combine(values, 1/unit, values, 0, values)

	mean := kernel.Sum(values) / count
	if full && s.centre {
		mean = centre(values, mean)
	} else if s.centre {
		offset = mean
	}
	scale := rootMeanSquare(values, offset, n)
	deviation := scale
	if s.standardize && !s.centre {
		deviation = rootMeanSquare(values, mean, n)
	}
	c = s.column(mean*unit, scale*unit, deviation*unit)
	factor := 1 / (scale * math.Sqrt(count))
	kernel.Combine(values, factor, values, 0, values)
	return c, offset * factor, true
}

// fromMoments returns the column of a feature with the given mean and mean
// square. ok is false if they are out of range, or the mean is so far above the
// spread that subtracting it after a product would cancel.
func (s preprocessing) fromMoments(mean, square float64) (c column, ok bool) {
	const mostDeviations = 4
	deviation, scale := math.Sqrt(square-mean*mean), math.Sqrt(square)
	if s.centre {
		scale = deviation
	}
	return s.column(mean, scale, deviation), square > 1e-200 && square < 1e200 && math.Abs(mean) <= mostDeviations*deviation
}

func (s preprocessing) column(mean, scale, deviation float64) column {
	c := column{scale: scale, penaltyScale: scale}
	if s.centre {
		c.mean = mean
	}
	if s.standardize {
		c.penaltyScale /= deviation
	}
	return c
}

// centre subtracts the mean, given an estimate of it, and returns the mean. Where that
// is larger than the spread, a second pass removes the estimate's rounding.
func centre(values []float64, mean float64) float64 {
	subtract(values, mean)
	if n := float64(len(values)); mean*mean*n > kernel.Dot(values, values) {
		correction := kernel.Sum(values) / n
		subtract(values, correction)
		mean += correction
	}
	return mean
}

func subtract(values []float64, c float64) {
	for i := range values {
		values[i] -= c
	}
}

// rootMeanSquare is that of the n values less c, those not stored being 0.
func rootMeanSquare(values []float64, c float64, n int) float64 {
	if c == 0 {
		return math.Sqrt(kernel.Dot(values, values) / float64(n))
	}
	sum := float64(n-len(values)) * c * c
	for _, v := range values {
		sum += (v - c) * (v - c)
	}
	return math.Sqrt(sum / float64(n))
}
