package simplex

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
)

// A Game reads the user's payoffs in place, as A = (payoff − origin)/unit. The origin is
// the point of their range that is nearest to 0, and the unit is a power of 2. So a small
// payoff keeps its digits however large the others are.
type Game struct {
	Rows, Cols int
	// Least and Most are the ends of the range of A.
	Least, Most float64

	dense        *mat.Dense
	sparse       *sparse.Matrix
	origin, unit float64
	// sample has entries of A from all over it. Those of a sparse game are not 0.
	sample []float64

	everyColumn []int32
	scratch     []float64
}

// NewGame takes a *mat.Dense, or a *sparse.Matrix with a 0 in it, and the ends of its range.
func NewGame(payoffs mat.Matrix, least, most float64) *Game {
	g := &Game{origin: min(max(0, least), most)}
	g.Rows, g.Cols = payoffs.Dims()
	g.scratch = make([]float64, g.Cols)
	if g.sparse, _ = payoffs.(*sparse.Matrix); g.sparse != nil {
		g.sample = slices.DeleteFunc(sampleOf(len(g.sparse.Value), func(k int) float64 { return g.sparse.Value[k] }), isZero)
	} else {
		g.dense = payoffs.(*mat.Dense)
		g.sample = sampleOf(g.Rows*g.Cols, func(k int) float64 { return g.dense.At(k/g.Cols, k%g.Cols) - g.origin })
		for j := range g.Cols {
			g.everyColumn = append(g.everyColumn, int32(j))
		}
	}
	largest := max(most-g.origin, g.origin-least)
	_, exponent := math.Frexp(max(g.Deviation(0, smallShare), largest/widestRatio))
	g.unit = math.Ldexp(1, max(exponent-1, -1022))
	g.Least, g.Most = (least-g.origin)/g.unit, (most-g.origin)/g.unit
	for k := range g.sample {
		g.sample[k] /= g.unit
	}
	return g
}

func isZero(v float64) bool { return v == 0 }

// sampleOf takes all of n values if they are few, and otherwise some at irregular places.
func sampleOf(n int, at func(k int) float64) []float64 {
	sample := make([]float64, min(n, sampleSize))
	for k := range sample {
		if n <= sampleSize {
			sample[k] = at(k)
		} else {
			_, fraction := math.Modf(float64(k) * math.Phi)
			sample[k] = at(int(fraction * float64(n)))
		}
	}
	return sample
}

// Median returns about the median of A.
func (g *Game) Median() float64 {
	if g.sparse != nil {
		return 0
	}
	return slices.Sorted(slices.Values(g.sample))[len(g.sample)/2]
}

// Deviation returns about the given quantile of the distances from A's entries to a
// centre, leaving out those that are 0. It is 0 if all are.
func (g *Game) Deviation(centre, quantile float64) float64 {
	distances := make([]float64, 0, len(g.sample))
	for _, v := range g.sample {
		if v != centre {
			distances = append(distances, math.Abs(v-centre))
		}
	}
	if len(distances) == 0 {
		return 0
	}
	slices.Sort(distances)
	return distances[int(quantile*float64(len(distances)))]
}

// Row returns the stored entries of a row of A, which are valid until the next call.
func (g *Game) Row(i int) (columns []int32, values []float64) {
	if g.sparse != nil {
		columns, values = g.sparse.Row(i)
	} else {
		columns, values = g.everyColumn, g.dense.RawRowView(i)
	}
	scaled, origin, scale := g.scratch[:len(values)], g.origin, 1/g.unit
	for k, v := range values {
		scaled[k] = (v - origin) * scale
	}
	return columns, scaled
}

// Entries returns the number of stored payoffs.
func (g *Game) Entries() int {
	if g.sparse != nil {
		return len(g.sparse.Value)
	}
	return g.Rows * g.Cols
}

// Select visits the stored entries of A in some rows and columns, by their places among those.
func (g *Game) Select(rows, cols []int, visit func(i, j int, v float64)) {
	place := slices.Repeat([]int{-1}, g.Cols)
	for k, j := range cols {
		place[j] = k
	}
	for at, i := range rows {
		columns, values := g.Row(i)
		for k, j := range columns {
			if place[j] >= 0 {
				visit(at, place[j], values[k])
			}
		}
	}
}

// Restore returns the value and the gap of an outcome in the user's units.
func (g *Game) Restore(o *Outcome) (value, gap float64) {
	return g.origin + o.Value*g.unit, o.Gap * g.unit
}

// An Outcome is a pair of mixed strategies with what they pay, in the units of A.
type Outcome struct {
	X, Y       []float64 // of the column player and of the row player
	Value, Gap float64
	// RowGains and ColumnGains are what a player would gain by each pure strategy, less the
	// rounding of that sum. So a huge payoff blurs only a sum in which it has weight.
	RowGains, ColumnGains []float64
}

// IsExact reports whether the strategies are an equilibrium up to rounding.
func (o *Outcome) IsExact() bool {
	return kernel.Max(o.RowGains) <= 0 && kernel.Max(o.ColumnGains) <= 0
}

// Play returns the outcome of two mixed strategies, which it keeps.
func (g *Game) Play(x, y []float64) *Outcome {
	ax, aty := make([]float64, g.Rows), make([]float64, g.Cols)
	rowSizes, columnSizes := make([]float64, g.Rows), make([]float64, g.Cols) // |A|x and |A|ᵀy
	for i, yi := range y {
		columns, values := g.Row(i)
		var sum, size float64
		for k, j := range columns {
			term := values[k] * x[j]
			sum, size = sum+term, size+math.Abs(term)
		}
		if ax[i], rowSizes[i] = sum, size; yi == 0 {
			continue
		}
		for k, j := range columns {
			term := values[k] * yi
			aty[j], columnSizes[j] = aty[j]+term, columnSizes[j]+math.Abs(term)
		}
	}
	o := &Outcome{X: x, Y: y, Value: kernel.Dot(y, ax), Gap: max(kernel.Max(ax)-kernel.Min(aty), 0), RowGains: ax, ColumnGains: aty}
	size := kernel.Dot(y, rowSizes)
	rounding := sumRounding * math.Sqrt(float64(len(support(x))+len(support(y))))
	for i := range ax {
		o.RowGains[i] = ax[i] - o.Value - rounding*(size+rowSizes[i])
	}
	for j := range aty {
		o.ColumnGains[j] = o.Value - aty[j] - rounding*(size+columnSizes[j])
	}
	return o
}

// support returns the pure strategies that a mixed one plays.
func support(strategy []float64) (played []int) {
	for k, weight := range strategy {
		if weight > 0 {
			played = append(played, k)
		}
	}
	return played
}
