package convex_test

import (
	"math"
	"math/rand/v2"
	"runtime/debug"
	"slices"
	"testing"

	"golang.org/x/exp/constraints"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/boxed"
	"github.com/nehpe/nehpe/internal/laws"
	"github.com/nehpe/nehpe/internal/structure"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

type (
	vec      = []float64
	proxFunc = func(gamma float64, x vec) vec
)

var inf = math.Inf(1)

func TestMain(m *testing.M) {
	// The laws make much garbage and keep little, so a small heap would be collected without end.
	debug.SetGCPercent(800)
	m.Run()
}

//go:noinline
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// A subject is a function seen through its coordinates, whatever its vector type.
type subject struct {
	dim        int
	roundoff   float64
	concurrent bool
	laws       func(seed uint64) error
	lawsAt     func(x vec, gamma float64) error
	node       func() *structure.Node // its subdifferential
	prox       proxFunc
	value      func(x vec) float64
	conjugate  func(v vec) float64 // nil if it has none
	dual       func() subject      // its Conjugate
	// atProx returns the value at a prox, which is not taken through coordinates.
	atProx      func(gamma float64, x vec) float64
	allocations func(x vec) float64 // of a prox and a gradient
}

// view hides the vector type, so that the laws are compiled for one type only.
//
//go:noinline
func view[V any](f convex.Function[V]) subject {
	v := viewBoxed(boxed.Function(f))
	v.dual = func() subject { return view(must(convex.Conjugate(f))) }
	return v
}

func viewBoxed(f convex.Function[boxed.Vector]) subject {
	type V = boxed.Vector
	s := f.Space
	write := func(x vec) V {
		v := s.New()
		s.SetCoordinates(v, x)
		return v
	}
	prox := func(gamma float64, x vec) V {
		p := s.New()
		f.Prox(p, gamma, write(x))
		return p
	}
	v := subject{
		dim: s.Dim(), roundoff: s.Roundoff(), concurrent: f.Concurrent,
		laws: func(seed uint64) error { return laws.Function(boxed.Function(f), nil, seed) },
		lawsAt: func(x vec, gamma float64) error {
			return laws.FunctionAt(boxed.Function(f), boxed.Box(write(x)), gamma)
		},
		node:  func() *structure.Node { return structure.Of(must(operator.Subdifferential(f))) },
		value: func(x vec) float64 { return f.Value(write(x)) },
		prox: func(gamma float64, x vec) vec {
			p := make(vec, len(x))
			s.Coordinates(p, prox(gamma, x))
			return p
		},
		atProx: func(gamma float64, x vec) float64 { return f.Value(prox(gamma, x)) },
		allocations: func(x vec) float64 {
			dst, source := s.New(), write(x)
			return testing.AllocsPerRun(5, func() {
				f.Prox(dst, 0.7, source)
				if f.Gradient != nil {
					f.Gradient(dst, source)
				}
			})
		},
	}
	if f.Conjugate != nil {
		v.conjugate = func(x vec) float64 { return f.Conjugate(write(x)) }
	}
	return v
}

//go:noinline
func function[V any](f convex.Function[V], err error) subject { return view(must(f, err)) }

//go:noinline
func set[V any](c convex.Set[V], err error) subject { return view(convex.Indicator(must(c, err))) }

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 1)) }

func gaussian(random *rand.Rand, n int, scale float64) vec {
	x := make(vec, n)
	for i := range x {
		x[i] = scale * random.NormFloat64()
	}
	return x
}

func times(a float64, x vec) vec { return floats.ScaleTo(make(vec, len(x)), a, x) }

func plus(x vec, a float64, y vec) vec { return floats.AddScaledTo(make(vec, len(x)), x, a, y) }

func length(x vec) float64 { return floats.Norm(x, 2) }

func constant(n int, a float64) vec { return slices.Repeat(vec{a}, n) }

//go:noinline
func narrow[F constraints.Float](x vec) []F {
	y := make([]F, len(x))
	space.Real[F](len(x)).SetCoordinates(y, x)
	return y
}

func product(a mat.Matrix, x vec) vec {
	var y mat.VecDense
	y.MulVec(a, mat.NewVecDense(len(x), x))
	return y.RawVector().Data
}

func dense[F constraints.Float](a mat.Matrix) linear.Map[[]F, []F] { return must(linear.Dense[F](a)) }

func sparse[F constraints.Float](a mat.Matrix) linear.Map[[]F, []F] { return must(linear.Sparse[F](a)) }

func gram(a mat.Matrix) *mat.Dense {
	var g mat.Dense
	g.Mul(a.T(), a)
	return &g
}

func requireClose(t *testing.T, got, want vec, allowance float64) {
	t.Helper()
	if len(got) != len(want) || !(floats.Norm(plus(got, -1, want), inf) <= allowance) || floats.HasNaN(got) {
		t.Fatalf("got %v, want %v within %g", got[:min(len(got), 12)], want[:min(len(want), 12)], allowance)
	}
}
