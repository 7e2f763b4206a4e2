package convex

import (
	"math"

	"golang.org/x/exp/constraints"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/space"
)

// TotalVariation returns f(x) = weight·Σ|xᵢ₊₁ − xᵢ| on Rⁿ. Its prox is exact,
// and takes linear time.
func TotalVariation[F constraints.Float](n int, weight float64) (Function[[]F], error) {
	if err := refuse("total variation", atLeast("length", n, 1), nonNegative("weight", weight)); err != nil {
		return Function[[]F]{}, err
	}
	s := space.Real[F](n)
	scratch := &pool[chain]{build: func() chain { return chain{make([]knot, 2*n), make([][2]float64, n)} }}
	return Function[[]F]{
		Space: s,
		Value: func(x []F) (sum float64) {
			for i := 1; i < n; i++ {
				sum += math.Abs(float64(x[i]) - float64(x[i-1]))
			}
			return weight * sum
		},
		Prox: func(dst []F, gamma float64, x []F) {
			c := scratch.get()
			defer scratch.put(c)
			denoise(c.value, dst, gamma*weight, x)
		},
		Conjugate:  func(v []F) float64 { return zeroIf(balanced(v, -weight, weight, slack(s))) },
		TightGap:   true,
		Concurrent: true,
	}, nil
}

// balanced reports whether v sums to zero with every partial sum in [lower, upper].
func balanced[F constraints.Float](v []F, lower, upper, tolerance float64) bool {
	var sum, excess float64
	for _, vi := range v {
		sum += float64(vi)
		excess = max(excess, lower-sum, sum-upper)
	}
	return within(max(excess, math.Abs(sum)), tolerance*kernel.SumAbs(v))
}

// A line is t ↦ slope·t + offset.
type line struct{ slope, offset float64 }

func (l line) at(t float64) float64          { return l.slope*t + l.offset }
func (l line) reaches(value float64) float64 { return (value - l.offset) / l.slope }

func (l line) plus(sign float64, m line) line {
	return line{l.slope + sign*m.slope, l.offset + sign*m.offset}
}

// A knot is where a piecewise linear function changes, from left to right.
type knot struct {
	position float64
	change   line
}

// A chain is the scratch space of denoise.
type chain struct {
	knots  []knot
	clamps [][2]float64
}

// denoise is dynamic programming along the chain. The least cost of entries
// 0 to i, given the value t of entry i, has the piecewise linear derivative
// dᵢ(t) = clamp(dᵢ₋₁(t), −λ, λ) + t − xᵢ, whose knots are kept in a deque. Entry
// i is then entry i + 1, clamped to where |dᵢ| ≤ λ.
func denoise[F constraints.Float](c chain, dst []F, lambda float64, x []F) {
	n := len(x)
	// Any larger λ also gives the mean, but rounds the data away.
	lambda = min(lambda, kernel.SumAbs(x))
	front, back := n, n
	var edge, last float64
	for i, xi := range x {
		left, right := line{1, -float64(xi) - edge}, line{1, -float64(xi) + edge}
		edge = lambda
		if i == n-1 {
			edge = 0 // the last entry goes where the derivative vanishes
		}
		for ; front < back && left.at(c.knots[front].position) < -edge; front++ {
			left = left.plus(1, c.knots[front].change)
		}
		for ; front < back && right.at(c.knots[back-1].position) > edge; back-- {
			right = right.plus(-1, c.knots[back-1].change)
		}
		lower, upper := left.reaches(-edge), right.reaches(edge)
		c.clamps[i], last = [2]float64{lower, upper}, lower
		c.knots[front-1] = knot{lower, left.plus(1, line{0, edge})}
		c.knots[back] = knot{upper, line{0, edge}.plus(-1, right)}
		front, back = front-1, back+1
	}
	for i := n - 1; i >= 0; i-- {
		last = min(max(last, c.clamps[i][0]), c.clamps[i][1])
		dst[i] = F(last)
	}
}

// MonotoneCone returns {x ∈ Rⁿ : x₀ ≤ x₁ ≤ …}. Its projection, isotonic
// regression, takes linear time.
func MonotoneCone[F constraints.Float](n int) (Set[[]F], error) {
	if err := refuse("monotone cone", atLeast("length", n, 0)); err != nil {
		return Set[[]F]{}, err
	}
	s := space.Real[F](n)
	scratch := &pool[[]plateau]{build: func() []plateau { return make([]plateau, 0, n) }}
	return Set[[]F]{
		Space: s,
		Project: func(dst, x []F) {
			stack := scratch.get()
			defer scratch.put(stack)
			poolAdjacent(stack.value, dst, x)
		},
		Contains: func(x []F) bool {
			highest, fall := math.Inf(-1), 0.0
			for _, xi := range x {
				highest = max(highest, float64(xi))
				fall = max(fall, highest-float64(xi))
			}
			return within(fall, slack(s)*kernel.MaxAbs(x))
		},
		Support:    func(v []F) float64 { return zeroIf(balanced(v, 0, math.Inf(1), slack(s))) },
		Concurrent: true,
	}, nil
}

type plateau struct {
	mean   float64
	length int
}

// poolAdjacent merges each entry with the plateaus before it that lie higher.
func poolAdjacent[F constraints.Float](stack []plateau, dst, x []F) {
	for _, xi := range x {
		p := plateau{float64(xi), 1}
		for len(stack) > 0 && stack[len(stack)-1].mean > p.mean {
			top := stack[len(stack)-1]
			stack, p.length = stack[:len(stack)-1], p.length+top.length
			p.mean += (top.mean - p.mean) * (float64(top.length) / float64(p.length))
		}
		stack = append(stack, p)
	}
	for _, p := range stack {
		for i := range p.length {
			dst[i] = F(p.mean)
		}
		dst = dst[p.length:]
	}
}
