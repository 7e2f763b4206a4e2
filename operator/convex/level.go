package convex

import (
	"math"
	"math/bits"
	"math/rand/v2"

	"golang.org/x/exp/constraints"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// A level is the θ with Σ max(xᵢ − θ, 0) = total. It is kept as three terms of
// falling size, since their sum would round the total away beside large entries.
type level struct{ top, drop, correction float64 }

func (l level) height() float64 { return l.top + (l.drop + l.correction) }

func (l level) excess(x float64) float64 { return max(x-l.top-l.drop-l.correction, 0) }

// findLevel finds the level of x, or of its absolute values, in expected linear
// time. It is NaN unless the largest entry is finite.
func findLevel[F constraints.Float](scratch *pool[[]float64], x []F, absolute bool, total float64) level {
	var l level
	if absolute {
		l.top = kernel.MaxAbs(x)
	} else {
		l.top = kernel.Max(x)
	}
	if !numeric.Finite(l.top) {
		return level{top: math.NaN()}
	}
	if total == 0 {
		return l
	}
	buffer := scratch.get()
	defer scratch.put(buffer)
	// The level of any subset is a lower bound, which rules most entries out.
	candidates, sum, bound := buffer.value[:0], 0.0, -total
	for _, xi := range x {
		y := float64(xi)
		if absolute {
			y = math.Abs(y)
		}
		if y -= l.top; y >= bound {
			candidates = append(candidates, y)
			sum += y
			bound = min(max(bound, (sum-total)/float64(len(candidates))), 0)
		}
	}
	l.drop = selectLevel(candidates, total)
	// One Newton step on the excesses, whose sum does not cancel.
	sum, count := 0, 0.0
	for _, y := range candidates {
		if y >= l.drop {
			sum += y - l.drop
			count++
		}
	}
	l.correction = (sum - total) / count
	return l
}

// selectLevel finds the level of y as quickselect finds a median, and reorders
// y. The pivots come from a fixed seed, so every call gives the same bits.
func selectLevel(y []float64, total float64) float64 {
	var pivots rand.PCG
	var sum, count float64 // of the entries known to lie above the level
	for len(y) > 0 {
		choice, _ := bits.Mul64(pivots.Uint64(), uint64(len(y)))
		pivot := y[choice]
		above, below, sumAbove := partition(y, pivot)
		if sum+sumAbove-(count+float64(above))*pivot >= total {
			y = y[:above]
			continue
		}
		sum += sumAbove + float64(below-above)*pivot
		count += float64(below)
		y = y[below:]
	}
	return (sum - total) / count
}

// partition reorders y so that y[:above] > pivot > y[below:], with the ties between.
func partition(y []float64, pivot float64) (above, below int, sumAbove float64) {
	below = len(y)
	for i := 0; i < below; {
		switch yi := y[i]; {
		case yi > pivot:
			y[i], y[above] = y[above], yi
			sumAbove += yi
			above++
			i++
		case yi < pivot:
			below--
			y[i], y[below] = y[below], yi
		default:
			i++
		}
	}
	return above, below, sumAbove
}
