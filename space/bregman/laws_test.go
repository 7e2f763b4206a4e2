package bregman_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"golang.org/x/exp/constraints"

	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
	"github.com/nehpe/nehpe/space/linear"
)

func built[V any](g bregman.Geometry[V], err error) bregman.Geometry[V] {
	if err != nil {
		panic(err)
	}
	return g
}

func refusal[V any](_ bregman.Geometry[V], err error) error { return err }

// A sampler draws vectors of a geometry's space, and points of its set.
type sampler[V any] struct {
	bregman.Geometry[V]
	random *rand.Rand
}

func newSampler[V any](g bregman.Geometry[V]) sampler[V] {
	return sampler[V]{g, rand.New(rand.NewPCG(3, 4))}
}

func (g sampler[V]) vector(size float64) V {
	c, v := make([]float64, g.Space.Dim()), g.Space.New()
	for i := range c {
		c[i] = size * g.random.NormFloat64()
	}
	g.Space.SetCoordinates(v, c)
	return v
}

func (g sampler[V]) step(from, v V) V {
	to := g.vector(math.NaN())
	g.MirrorStep(to, from, v)
	return to
}

func (g sampler[V]) center() V {
	if g.Center == nil {
		return g.Space.New()
	}
	z := g.vector(math.NaN())
	g.Center(z)
	return z
}

func (g sampler[V]) point() V {
	if g.MirrorStep == nil {
		return g.vector(1)
	}
	return g.step(g.center(), g.vector(3*g.random.Float64()))
}

func (g sampler[V]) gradient(from, to V) V {
	dst := g.vector(math.NaN())
	g.Gradient(dst, from, to)
	return dst
}

func (g sampler[V]) minus(x, y V) V {
	dst := g.Space.New()
	g.Space.Combine(dst, 1, x, -1, y)
	return dst
}

// checkLaws tests (6)–(12), the mirror step and Measure on random points of Z.
func checkLaws[V any](t *testing.T, name string, geometry bregman.Geometry[V]) {
	t.Helper()
	t.Run(name, func(t *testing.T) {
		if err := geometry.Check(); err != nil {
			t.Fatal(err)
		}
		g := newSampler(geometry)
		for i := 0; i < 200 && !t.Failed(); i++ {
			g.checkInequalities(t)
			g.checkMeasure(t, float64(i%2))
		}
		z, v, dst := g.point(), g.vector(1), g.Space.New()
		move := &bregman.Move[V]{Anchor: z, Point: z, Trial: dst, Next: dst, Lambda: 1, Mu: 1}
		if n := testing.AllocsPerRun(3, func() {
			if g.MirrorStep != nil {
				g.MirrorStep(dst, z, v)
			}
			g.Measure(move)
			if g.Contains != nil && !g.Contains(dst) {
				t.Error("Z rejects a mirror step")
			}
		}); n != 0 {
			t.Errorf("%v allocations", n)
		}
		for _, bad := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
			g.checkNotFinite(t, bad)
		}
	})
}

func (g sampler[V]) checkInequalities(t *testing.T) {
	t.Helper()
	s, m, bigM, d := g.Space, g.Convexity, g.Smoothness, g.Distance
	atMost := func(law string, left, right float64) {
		t.Helper()
		if !(left <= right+512*s.Roundoff()*(1+math.Abs(left))) {
			t.Errorf("%s: %v > %v", law, left, right)
		}
	}
	x, y, z, v := g.point(), g.point(), g.point(), g.vector(1)
	gradient, length := g.gradient(x, y), g.Norm(g.minus(x, y))
	atMost("(6) antisymmetry", g.DualNorm(g.minus(g.minus(s.New(), gradient), g.gradient(y, x))), 0)
	atMost("(6) difference", g.DualNorm(g.minus(g.minus(g.gradient(z, y), g.gradient(z, x)), gradient)), 0)
	atMost("(7)", math.Abs(d(x, z)-d(x, y)-s.Dot(gradient, g.minus(z, y))-d(y, z))/(1+d(x, y)+d(y, z)), 0) // an unbounded Z has large distances
	atMost("(8)", m/2*length*length, d(x, y))
	atMost("duality", s.Dot(v, g.minus(x, y)), g.DualNorm(v)*length)
	if !math.IsInf(bigM, 1) {
		weight := math.Exp(g.random.NormFloat64())
		atMost("(9)", g.DualNorm(gradient), bigM*length)
		atMost("(10)", d(x, y), bigM/2*length*length)
		atMost("(11)", d(x, y)/(1+1/weight), bigM/m*(d(x, z)+weight*d(z, y)))
		atMost("(12)", g.DualNorm(gradient), bigM*math.Sqrt(2*d(x, y)/m))
	}
	if g.MirrorStep == nil {
		return
	}
	next := g.step(x, v)
	atMost("optimality of the mirror step", s.Dot(g.minus(g.gradient(next, x), v), g.minus(y, next)), 0)
	if g.Contains != nil && (!g.Contains(next) || !g.Contains(g.center())) {
		t.Errorf("Z rejects %v or the center", next)
	}
}

func (g sampler[V]) checkMeasure(t *testing.T, mu float64) {
	t.Helper()
	move := &bregman.Move[V]{Point: g.point(), Trial: g.point(), Next: g.point(), Lambda: 0.3, Mu: mu}
	if mu != 0 {
		move.Anchor = g.point()
	}
	slow := g.Geometry
	slow.Measure = nil
	near := cmpopts.EquateApprox(64*g.Space.Roundoff(), 64*g.Space.Roundoff())
	if diff := cmp.Diff(slow.Completed().Measure(move), g.Measure(move), near); diff != "" {
		t.Error(diff)
	}
}

func (g sampler[V]) checkNotFinite(t *testing.T, bad float64) {
	t.Helper()
	c := make([]float64, g.Space.Dim())
	for which := range 4 {
		z := [4]V{g.point(), g.point(), g.point(), g.point()}
		g.Space.Coordinates(c, z[which])
		c[g.random.IntN(len(c))] = bad
		g.Space.SetCoordinates(z[which], c)
		l := g.Measure(&bregman.Move[V]{Anchor: z[0], Point: z[1], Trial: z[2], Next: z[3], Lambda: 1, Mu: 1})
		if sum := l.Before + l.After + l.Regularized + l.Residual + l.Size; sum-sum == 0 {
			t.Errorf("%v in point %d gives %+v", bad, which, l)
		}
	}
}

// aboveOne is the Euclidean geometry on the points with coordinates of 1 or more.
func aboveOne[F constraints.Float](n int) bregman.Geometry[[]F] {
	return built(bregman.Restricted(space.Real[F](n), func(dst, v []F) {
		for i := range dst {
			dst[i] = max(v[i], 1)
		}
	}, func(z []F) bool { return slices.Min(z) >= 1 }))
}

func testLaws[F constraints.Float](t *testing.T) {
	euclidean := bregman.Euclidean(space.Real[F](3))
	shifted, plain := built(bregman.ShiftedEntropy[F](5, 0.5)), built(bregman.Entropy[F](37))
	checkLaws(t, "euclidean", euclidean)
	singular, err := linear.Diagonal([]F{2, 0, 0.5})
	if err != nil {
		t.Fatal(err)
	}
	checkLaws(t, "degenerate", built(bregman.Quadratic(singular)))
	checkLaws(t, "degenerate part", built(bregman.Product(built(bregman.Quadratic(singular)), euclidean)))
	checkLaws(t, "restricted", aboveOne[F](3))
	checkLaws(t, "shifted", shifted)
	checkLaws(t, "shifted by 1", built(bregman.ShiftedEntropy[F](50, 1)))
	checkLaws(t, "barely shifted", built(bregman.ShiftedEntropy[F](2, 1e-9)))
	checkLaws(t, "one point", built(bregman.ShiftedEntropy[F](1, 1)))
	checkLaws(t, "entropy", plain)
	checkLaws(t, "orthant", built(bregman.OrthantEntropy[F](37, 2, 0)))
	checkLaws(t, "shifted orthant", built(bregman.OrthantEntropy[F](5, 0.3, 0.1)))
	checkLaws(t, "two simplices", built(bregman.Product(shifted, plain)))
	checkLaws(t, "mixed", built(bregman.Product(bregman.Euclidean(space.Matrices(2, 2)), shifted)))
	checkLaws(t, "quadratic", built(bregman.Product(euclidean, aboveOne[F](2))))
	checkLaws(t, "power", built(bregman.Blocks(shifted, built(bregman.ShiftedEntropy[F](3, 0.1)), shifted, euclidean)))
}

func TestGeometryLaws(t *testing.T) {
	t.Run("float64", testLaws[float64])
	t.Run("float32", testLaws[float32])
}

func TestProductCarriesItsParts(t *testing.T) {
	flat, shifted := bregman.Euclidean(space.Real[float64](1)), built(bregman.ShiftedEntropy[float64](2, 0.25))
	g, stiffness := built(bregman.Blocks(flat, shifted)), make([]float64, 3)
	g.Stiffness(stiffness)
	x := [][]float64{{12}, {-4, 5}}
	got := append([]float64{g.Convexity, g.Smoothness, g.Norm(x), g.DualNorm(x)}, stiffness...)
	if diff := cmp.Diff([]float64{0.8, 8, 15, 13, 1, 2, 2}, got, cmpopts.EquateApprox(1e-15, 0)); diff != "" {
		t.Error(diff)
	}
	if g.Quadratic || g.Contains(x) {
		t.Error("the product is quadratic, or contains a point off the simplex")
	}
	flat.MirrorStep = nil
	if g := built(bregman.Blocks(flat, flat)); !g.Quadratic || g.MirrorStep != nil || g.Contains != nil || g.Center != nil {
		t.Errorf("the product of two flat parts without mirror steps is %+v", g)
	}
}

func TestConstructorsRefuse(t *testing.T) {
	s := space.Real[float64](2)
	plain := built(bregman.Entropy[float64](2))
	for want, err := range map[string]error{
		"dimension 0":    refusal(bregman.Entropy[float64](0)),
		"dimension -1":   refusal(bregman.ShiftedEntropy[float64](-1, 1)),
		"δ = 0 ":         refusal(bregman.ShiftedEntropy[float64](2, 0)),
		"δ = 1.5":        refusal(bregman.ShiftedEntropy[float64](2, 1.5)),
		"δ = NaN":        refusal(bregman.ShiftedEntropy[float64](2, math.NaN())),
		"use Entropy":    refusal(bregman.ShiftedEntropy[float32](2, 1e-30)),
		"the knee 0 ":    refusal(bregman.OrthantEntropy[float64](2, 0, 0)),
		"the knee NaN":   refusal(bregman.OrthantEntropy[float64](2, math.NaN(), 0)),
		"the shift -1":   refusal(bregman.OrthantEntropy[float64](2, 1, -1)),
		"the shift 2":    refusal(bregman.OrthantEntropy[float64](2, 1, 2)),
		"dimension -2":   refusal(bregman.OrthantEntropy[float64](-2, 1, 0)),
		"first part":     refusal(bregman.Product(bregman.Geometry[int]{}, plain)),
		"second part":    refusal(bregman.Product(plain, bregman.Geometry[int]{})),
		"part 1":         refusal(bregman.Blocks(plain, bregman.Geometry[[]float64]{})),
		"at least one":   refusal(bregman.Blocks[int]()),
		"are all needed": refusal(bregman.Restricted(s, s.Copy, nil)),
		"not in the set": refusal(bregman.Restricted(s, s.Copy, plain.Contains)),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
