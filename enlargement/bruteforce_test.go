package enlargement_test

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// A point of the plane, or of the line if its second coordinate stays 0.
type point [2]float64

func (a point) plus(t float64, b point) point { return point{a[0] + t*b[0], a[1] + t*b[1]} }

// A graph maps the line or the plane onto the graph of an operator, by formulas
// that share no code with the library.
type graph func(x point) (p, w point)

func ofResolvent(resolve func(x point) point) graph {
	return func(x point) (p, w point) { return resolve(x), x.plus(-1, resolve(x)) }
}

func ofFunction(f func(x point) point) graph { return func(x point) (p, w point) { return x, f(x) } }

func (g graph) then(move func(p, w point) (point, point)) graph {
	return func(x point) (p, w point) { return move(g(x)) }
}

func (g graph) plus(f func(x point) point) graph {
	return g.then(func(p, w point) (point, point) { return p, w.plus(1, f(p)) })
}

// leastEpsilon evaluates definition (4): the largest ⟨v − w, p − z⟩ on a grid,
// whose best nodes are then refined.
func (g graph) leastEpsilon(dim int, z, v point) (least float64) {
	const reach, starts = 1e5, 6
	type sample struct {
		at    point
		value float64
	}
	try := func(x point) sample {
		p, w := g(x)
		return sample{x, (v[0]-w[0])*(p[0]-z[0]) + (v[1]-w[1])*(p[1]-z[1])}
	}
	var grid []sample
	half := [...]int{1: 500, 2: 16}[dim]
	tick := func(i int) float64 { // dense near 0, and far at the ends
		x := float64(i) / float64(half)
		return math.Sinh(3*x + 8*x*x*x*x*x*x*x)
	}
	for i := -half; i <= half; i++ {
		for j := -half * (dim - 1); j <= half*(dim-1); j++ {
			grid = append(grid, try(point{tick(i), tick(j)}))
		}
	}
	slices.SortFunc(grid, func(a, b sample) int { return cmp.Compare(b.value, a.value) })
	for _, best := range append(grid[:starts], try(z), try(z.plus(1, v)), try(z.plus(1e4, v)), try(v.plus(1e4, z))) {
		for radius, moves := 0.5, 0; radius > 1e-5 && moves < 300; moves++ {
			before := best.value
			for _, x := range neighbours(dim, best.at, radius) {
				if next := try(x); next.value > best.value && math.Abs(x[0])+math.Abs(x[1]) < reach {
					best = next
				}
			}
			if radius *= 1.5; best.value == before {
				radius /= 4
			}
		}
		least = max(least, best.value)
	}
	return least
}

// neighbours moves along the axes and round the origin, as the graphs' ridges do.
func neighbours(dim int, x point, radius float64) (near []point) {
	for _, r := range [...]float64{radius, -radius} {
		near = append(near, x.plus(r, point{1, 0}), x.plus(r, x))
		if sin, cos := math.Sincos(r); dim == 2 {
			near = append(near, x.plus(r, point{0, 1}), point{cos*x[0] - sin*x[1], sin*x[0] + cos*x[1]})
		}
	}
	return near
}

type twin struct {
	name     string
	operator op
	graph    graph
	// exact says that the checker knows the least ε, so must decide.
	exact bool
}

func each(f func(float64) float64) func(point) point {
	return func(x point) point { return point{f(x[0]), f(x[1])} }
}

func clamp(x float64) float64 { return max(-1, min(1, x)) }

func twins(dim int) []twin {
	s := space.Real[float64](dim)
	ones := slices.Repeat(vector{1}, dim)
	plain := func(f func(float64) float64, cocoercivity float64) op {
		return op{Space: s, Cocoercivity: cocoercivity, Apply: func(dst, z vector) {
			for i, zi := range z {
				dst[i] = f(zi)
			}
		}}
	}
	cube := func(x float64) float64 { return x * x * x }
	norm1, norm1Graph := partial(convex.Norm1[float64](dim, 1)), ofResolvent(each(func(x float64) float64 { return x - clamp(x) }))
	box, boxGraph := cone(convex.BallInf[float64](dim, 1)), ofResolvent(each(clamp))
	square, double := partial(convex.SquaredNorm(s, 2)), each(func(x float64) float64 { return 2 * x })
	ballGraph := ofResolvent(func(x point) point { return point{}.plus(1/max(1, math.Hypot(x[0], x[1])), x) })
	blind := must(convex.Ball2(s, 1))
	blind.Support = nil
	exchange := func(p, w point) (point, point) { return w, p }
	shift := point{1, float64(dim - 1)}
	common := []twin{
		{"1-norm", norm1, norm1Graph, true},
		{"box", box, boxGraph, true},
		{"orthant", cone(convex.NonNegative[float64](dim)), ofResolvent(each(func(x float64) float64 { return max(x, 0) })), true},
		{"ball", cone(convex.Ball2(s, 1)), ballGraph, true},
		{"ball with no support", cone(blind, nil), ballGraph, false},
		{"2-norm", partial(convex.Norm2(s, 1)), ballGraph.then(exchange), true},
		{"square", square, ofFunction(double), true},
		{"Huber", partial(convex.Huber[float64](dim, 1)), ofFunction(each(clamp)), false},
		{"only a resolvent", op{Space: s, Resolve: norm1.Resolve}, norm1Graph, false},
		{"cube", plain(cube, 0), ofFunction(each(cube)), false},
		{"tanh", plain(math.Tanh, 1), ofFunction(each(math.Tanh)), false},
		{"zero", operator.Zero(s), ofFunction(func(point) point { return point{} }), true},
		{"inverse", must(operator.Inverse(norm1)), norm1Graph.then(exchange), true},
		{"inverse square", must(operator.Inverse(square)), ofFunction(double).then(exchange), true},
		{"scaled", must(operator.Scale(3, norm1)), norm1Graph.then(func(p, w point) (point, point) { return p, w.plus(2, w) }), true},
		{"shifted", must(operator.Shift(box, ones, ones)), boxGraph.then(func(p, w point) (point, point) { return p.plus(1, shift), w.plus(1, shift) }), true},
		{"Yosida", must(operator.Yosida(box, 0.5)), boxGraph.then(func(p, w point) (point, point) { return p.plus(0.5, w), w }), false},
		{"square + 1-norm", must(operator.Sum(square, norm1)), norm1Graph.plus(double), false},
		{"cube + box", must(operator.Sum(plain(cube, 0), box)), boxGraph.plus(each(cube)), false},
		{"tanh + square", must(operator.Sum(plain(math.Tanh, 1), square)), ofFunction(double).plus(each(math.Tanh)), false},
	}
	if dim == 1 {
		return common
	}
	turn, turned := affine(vector{0.5, 0}, 0, 1, -1, 0), func(x point) point { return point{x[1] + 0.5, -x[0]} }
	axis := must(linear.Dense[float64](mat.NewDense(2, 2, vector{1, 0, 0, 0})))
	line := space.Real[float64](1)
	pairs := must(operator.Composite[vector, vector]{Smooth: partial(convex.SquaredNorm(line, 2)), Outer: partial(convex.Norm1[float64](1, 1))}.Operator())
	return append(common,
		twin{"skew", turn, ofFunction(turned), true},
		twin{"affine", affine(vector{1, 0}, 2, 3, -1, 1), ofFunction(func(x point) point { return point{2*x[0] + 3*x[1] + 1, x[1] - x[0]} }), true},
		twin{"singular affine", affine(vector{0, 0}, 1, 1, -1, 0), ofFunction(func(x point) point { return point{x[0] + x[1], -x[0]} }), true},
		twin{"skew + box", must(operator.Sum(turn, box)), boxGraph.plus(turned), true},
		twin{"skew + square + box", must(operator.Sum(turn, square, box)), boxGraph.plus(turned).plus(double), false},
		twin{"partial inverse", must(operator.PartialInverse(partial(convex.Norm2(s, 1)), axis)), ballGraph.then(exchange).then(func(p, w point) (point, point) {
			return point{p[0], w[1]}, point{w[0], p[1]}
		}), true},
		twin{"composite", flatten(pairs), func(x point) (p, w point) {
			b := clamp(x[1])
			return point{x[0], b}, point{2*x[0] + b, x[1] - b - x[0]}
		}, true},
	)
}

// flatten hides a product of two lines behind a Rule that asks the checker.
func flatten(t operator.Operator[space.Pair[vector, vector]]) op {
	split := func(x vector) space.Pair[vector, vector] {
		return space.Pair[vector, vector]{First: x[:1], Second: x[1:]}
	}
	return op{Space: space.Real[float64](2), Rule: func(z, v vector, slack float64) (lower, upper float64) {
		answer := must(enlargement.Check(t, enlargement.Claim[space.Pair[vector, vector]]{
			Point: split(z), Value: split(v), Rounding: enlargement.Rounding{Value: slack},
		}))
		return answer.Lower, answer.Upper
	}}
}

func TestAgainstBruteForce(t *testing.T) {
	for dim := 1; dim <= 2; dim++ {
		for i, c := range twins(dim) {
			random := rand.New(rand.NewPCG(uint64(dim), uint64(i)))
			draw := func() (x point) {
				copy(x[:], gaussian[float64](random, dim, 1.5))
				return x
			}
			var counts [3]int
			for trial := range 12 * *effort {
				z, v := c.graph(draw())
				other, value := c.graph(draw())
				switch trial % 4 {
				case 1:
					v = value
				case 2:
					z, v = z.plus(0.3, other.plus(-1, z)), v.plus(0.3, value.plus(-1, v))
				case 3:
					z, v = draw(), draw()
				}
				compare(t, c, dim, z, v, other, &counts)
			}
			if counts[enlargement.Proved] == 0 || counts[enlargement.Refuted] == 0 {
				t.Errorf("%d, %s: undecided, proved, refuted: %v", dim, c.name, counts)
			}
		}
	}
}

func compare(t *testing.T, c twin, dim int, z, v, hinted point, counts *[3]int) {
	t.Helper()
	const unbounded = 100 // the grid is finite
	least := c.graph.leastEpsilon(dim, z, v)
	tolerance := 1e-3*least + 1e-5
	for _, share := range []float64{0, 0.5, 0.95, 1.05, 3} {
		epsilon := share * min(least, unbounded/10)
		answer := must(enlargement.Check(c.operator, claim{Point: z[:dim], Value: v[:dim], Epsilon: epsilon, Hint: hint{Points: []vector{hinted[:dim]}}}))
		counts[answer.Verdict]++
		var fault string
		switch {
		case math.IsNaN(least), math.IsNaN(answer.Lower), math.IsNaN(answer.Upper):
			fault = "a bound that is NaN"
		case answer.Upper < least-tolerance, answer.Verdict == enlargement.Proved && epsilon < least-tolerance:
			fault = "false proof"
		case least < unbounded && answer.Lower > least+tolerance, answer.Verdict == enlargement.Refuted && epsilon > least+tolerance:
			fault = "false refutation"
		case answer.Verdict == enlargement.Undecided && (c.exact || share == 0) && math.Abs(epsilon-least) > tolerance:
			fault = "no verdict"
		case answer.Witness != nil:
			fault = judgeWitness(c.operator, answer.Witness, z[:dim], v[:dim], epsilon)
		}
		if fault != "" {
			t.Errorf("%s: %s for z = %v, v = %v, ε = %v; the least is %v; got %+v", c.name, fault, z[:dim], v[:dim], epsilon, least, answer)
		}
	}
}

func judgeWitness(t op, witness *enlargement.Witness[vector], z, v vector, epsilon float64) string {
	var product float64
	for i := range z {
		product += (v[i] - witness.Value[i]) * (z[i] - witness.Point[i])
	}
	if !(product < -epsilon) {
		return "a witness that satisfies (4)"
	}
	size := 1e-7 * (1 + space.Norm(t.Space, witness.Point) + space.Norm(t.Space, witness.Value))
	inGraph := claim{Point: witness.Point, Value: witness.Value, Rounding: enlargement.Rounding{Point: size, Value: size}}
	if must(enlargement.Check(t, inGraph)).Verdict != enlargement.Proved {
		return "a witness outside the graph"
	}
	return ""
}
