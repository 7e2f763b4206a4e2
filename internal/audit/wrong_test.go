package audit_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/audit"
	"github.com/nehpe/nehpe/internal/structure"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space/bregman"
	"github.com/nehpe/nehpe/space/linear"
)

func clipAndRescale(total float64) func(dst, x vector) {
	return func(dst, x vector) {
		entrywise(func(x float64) float64 { return max(x, 0) })(dst, x)
		if floats.Sum(dst) == 0 {
			dst[0] = 1
		}
		floats.Scale(total/floats.Sum(dst), dst)
	}
}

// The run is projected gradient on ½‖x − v‖², whose unit step ends at once.
func TestClipAndRescaleIsNoProjection(t *testing.T) {
	for _, n := range []int{2, 3, 10, 1000} {
		for _, scale := range []float64{1e-100, 1, 1e100} {
			for seed := range uint64(10) {
				set, v, z := must(convex.Simplex[float64](n, scale)), gaussian(seeded(seed), n, scale), make(vector, n)
				if set.Project = clipAndRescale(scale); seed%2 == 0 {
					set.Support = nil
				}
				v[0], v[1] = math.Abs(v[0]), math.Abs(v[1])
				set.Project(z, v)
				distance := must(convex.Translate(must(convex.SquaredNorm(reals(n), 1)), v))
				node := nodeOf(operator.Inclusion[vector]{Smooth: partial(distance), Backward: must(operator.NormalCone(set))})
				t.Run(fmt.Sprint(n, scale, seed), func(t *testing.T) {
					requireAccused(t, audit.Operator(node, roundoff, []audit.Visit{{Point: z, Value: make(vector, n), Step: 1}}), "Backward")
				})
			}
		}
	}
}

// posings puts a map wherever a problem can hold one, under the name that an error gives it.
func posings(k linearMap, scale float64) map[string]*structure.Node {
	rows, cols := k.Range.Dim(), k.Domain.Dim()
	outer, inner := must(convex.Norm1[float64](rows, 1)), must(convex.Norm1[float64](cols, 1))
	identity, target := linear.Identity(k.Range), gaussian(seeded(1), rows, scale)
	type constrained = operator.Constrained[vector, vector, vector]
	loss := must(convex.Logistic(slices.Repeat(vector{1}, rows)))
	return map[string]*structure.Node{
		"Map":               nodeOf(operator.Composite[vector, vector]{Map: k, Outer: partial(outer)}),
		"FirstMap":          nodeOf(constrained{First: inner, FirstMap: k, Second: outer, SecondMap: identity, Target: target}),
		"SecondMap":         nodeOf(constrained{First: outer, FirstMap: identity, Second: inner, SecondMap: k, Target: target}),
		"T":                 structure.Of(must(operator.Skew(k))),
		"Smooth":            nodeOf(operator.Inclusion[vector]{Smooth: partial(must(convex.LeastSquares(k, target)))}),
		"term 1 of Forward": nodeOf(operator.Inclusion[vector]{Forward: must(operator.Sum(partial(must(convex.Compose(loss, k))), partial(inner)))}),
	}
}

func TestASlightlyWrongAdjointIsFound(t *testing.T) {
	for _, shape := range [][2]int{{1, 1}, {3, 2}, {10, 20}, {40, 30}} {
		for _, scale := range []float64{1e-50, 1, 1e50} {
			a := mat.NewDense(shape[0], shape[1], gaussian(seeded(2), shape[0]*shape[1], scale))
			a.Set(0, 0, scale)
			var everywhere mat.Dense
			everywhere.Scale(1+1e-6, a)
			once := mat.DenseCopyOf(a)
			once.Set(0, 0, scale*(1+1e-6))
			for fault, back := range map[string]*mat.Dense{"none": a, "every entry": &everywhere, "one entry": once} {
				for name, node := range posings(literal(a, back), 1) {
					t.Run(fmt.Sprint(shape, scale, fault, " in ", name), func(t *testing.T) {
						visits := scattered(3, node.Dim, 1/scale)
						for i := range visits {
							visits[i].Step = 1 / scale / scale
						}
						if err := audit.Operator(node, roundoff, visits); fault != "none" {
							requireAccused(t, err, name+" breaks", "Adjoint")
						} else if err != nil {
							t.Fatal(err)
						}
					})
				}
			}
		}
	}
}

func TestWrongTermsAreNamedWithTheirLaw(t *testing.T) {
	const n = 6
	s, norm1, huber := reals(n), must(convex.Norm1[float64](n, 1)), must(convex.Huber[float64](n, 1))
	square, ball := must(convex.SquaredNorm(s, 2)), must(convex.Ball2(s, 1))
	bare := function{Space: s, Value: norm1.Value}
	withProx := func(f function, prox func(dst vector, gamma float64, x vector)) op {
		f.Prox = prox
		return partial(f)
	}
	rotation := mat.NewDense(n, n, nil)
	rotation.Set(0, 1, 1)
	rotation.Set(1, 0, -1)
	rotation.Set(0, 0, 1)
	rotation.Set(1, 1, 1)
	askew := mat.DenseCopyOf(rotation)
	askew.Set(0, 1, 1+1e-6)
	double := entrywise(func(x float64) float64 { return 2 * x })
	for name, c := range map[string]struct {
		term op
		says string
	}{
		"a threshold 2% long":   {withProx(bare, func(dst vector, gamma float64, x vector) { norm1.Prox(dst, 1.02*gamma, x) }), "prox minimizes"},
		"a prox that ignores γ": {withProx(bare, func(dst vector, _ float64, x vector) { norm1.Prox(dst, 0.1, x) }), "prox minimizes"},
		"a hard threshold": {withProx(bare, func(dst vector, gamma float64, x vector) {
			entrywise(func(x float64) float64 { return x * min(math.Floor(math.Abs(x)/gamma), 1) })(dst, x)
		}), "prox minimizes"},
		"the prox of another smooth function": {withProx(huber, square.Prox), "Resolve"},
		"the prox of another quadratic":       {withProx(square, huber.Prox), "Resolve"},
		"a projection outside the set": {must(operator.NormalCone(changed(ball, func(c *convex.Set[vector]) {
			c.Project, c.Support = must(convex.Ball2(s, 1.1)).Project, nil
		}))), "in the domain"},
		"a wrong support": {must(operator.NormalCone(changed(ball, func(c *convex.Set[vector]) {
			c.Support = func(v vector) float64 { return 1.01 * ball.Support(v) }
		}))), "Conjugate"},
		"a wrong conjugate": {partial(changed(huber, func(f *function) { f.Conjugate = square.Conjugate })), "Conjugate"},
		"a wrong gradient":  {partial(function{Space: s, Value: huber.Value, Gradient: entrywise(math.Tanh)}), "derivative"},
		"not monotone":      {op{Space: s, Apply: entrywise(func(x float64) float64 { return -math.Atan(x) })}, "is monotone"},
		"a wrong resolvent": {op{Space: s, Apply: double, Resolve: huber.Prox}, "Resolve"},
		"an expansive resolvent": {op{Space: s, Resolve: func(dst vector, _ float64, v vector) {
			floats.ScaleTo(dst, 1.1, v)
		}}, "is monotone"},
		"Lipschitz":          {op{Space: s, Apply: double, Lipschitz: 1.95}, "declared Lipschitz"},
		"Cocoercivity":       {op{Space: s, Apply: double, Cocoercivity: 0.52}, "declared Cocoercivity"},
		"Monotonicity":       {op{Space: s, Resolve: square.Prox, Monotonicity: 2.05}, "declared Monotonicity"},
		"an affine adjoint":  {must(operator.Affine(literal(rotation, askew), nil)), "Adjoint"},
		"another linear map": {op{Space: s, Apply: double, Linear: new(linear.Identity(s))}, "Linear"},
	} {
		for wrapper, term := range map[string]op{
			"alone": c.term, "scaled": must(operator.Scale(3, c.term)), "inverted": must(operator.Inverse(c.term)),
			"shifted": must(operator.Shift(c.term, gaussian(seeded(4), n, 1), nil)),
		} {
			t.Run(name+"/"+wrapper, func(t *testing.T) {
				node := nodeOf(operator.Inclusion[vector]{Smooth: partial(square), Backward: term})
				for seed := range uint64(10) {
					requireAccused(t, audit.Operator(node, roundoff, scattered(seed, n, 1)), "Backward breaks", c.says)
				}
			})
		}
	}
}

func TestAModulusDeclaredOfASumIsTested(t *testing.T) {
	square := partial(must(convex.SquaredNorm(reals(3), 2)))
	sum := must(operator.Sum(square, square))
	sum.Lipschitz, sum.Monotonicity = 3, 0
	requireAccused(t, audit.Operator(nodeOf(operator.Inclusion[vector]{Forward: sum}), roundoff, scattered(1, 3, 1)), "Forward", "Lipschitz")
}

func TestWrongGeometriesAreAccused(t *testing.T) {
	type geometry = bregman.Geometry[vector]
	entropy, simplex := must(bregman.ShiftedEntropy[float64](3, 0.5)), must(convex.Simplex[float64](3, 1))
	euclidean := changed(bregman.Euclidean(reals(3)), func(g *geometry) { g.Measure, g.Size = nil, nil })
	for says, g := range map[string]geometry{
		"(7)":         changed(entropy, func(g *geometry) { g.Distance = func(a, b vector) float64 { return entropy.Distance(b, a) } }),
		"Convexity":   changed(entropy, func(g *geometry) { g.Convexity = 2 }),
		"Smoothness":  changed(entropy, func(g *geometry) { g.Smoothness = 0.7 }),
		"Measure":     changed(entropy, func(g *geometry) { g.Measure = bregman.Euclidean(reals(3)).Measure }),
		"Quadratic":   changed(euclidean, func(g *geometry) { g.Norm = func(x vector) float64 { return floats.Norm(x, 1) } }),
		"mirror step": must(bregman.Restricted(reals(3), clipAndRescale(1), simplex.Contains)),
	} {
		t.Run(says, func(t *testing.T) {
			requireAccused(t, onCoordinates(g).Check(roundoff, []vector{{0.2, 0.3, 0.5}}), "geometry", says)
		})
	}
}
