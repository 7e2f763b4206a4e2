package convex_test

import (
	"flag"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func forEach(t *testing.T, entries []entry, test func(t *testing.T, e entry)) {
	t.Helper()
	for _, e := range entries {
		t.Run(e.name, func(t *testing.T) { test(t, e) })
	}
}

var lawSeeds = flag.Uint64("seeds", 1, "the number of seeds on which each entry is held to the laws")

func TestLaws(t *testing.T) {
	forEach(t, slices.Concat(everything(), allSized(1e-8), allSized(1e8)), func(t *testing.T, e entry) {
		for seed := range *lawSeeds {
			if err := e.laws(seed); err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
		}
	})
}

func TestLawsAtGivenArguments(t *testing.T) {
	forEach(t, everything(), func(t *testing.T, e entry) {
		random := seeded(11)
		for range 20 * *lawSeeds {
			x, scale := make(vec, e.dim), math.Pow10(random.IntN(2)*(random.IntN(31)-15))
			for i := range x {
				x[i] = scale * float64(random.IntN(9)-4) / 2
			}
			if err := e.lawsAt(x, math.Pow10(random.IntN(7)-3)); err != nil {
				t.Fatal(err)
			}
		}
	})
}

func TestProxMatchesTwin(t *testing.T) {
	forEach(t, everything(), func(t *testing.T, e entry) {
		random := seeded(2)
		for _, scale := range []float64{0.1, 1, 3, 20} {
			for _, gamma := range []float64{0.05, 1, 6} {
				x := gaussian(random, e.dim, scale)
				want := e.twin(gamma, x)
				requireClose(t, e.prox(gamma, x), want, 64*e.roundoff*(length(x)+length(want)+gamma))
			}
		}
	})
}

// sizes are the scales of data and of points that must not matter.
var sizes = []float64{1e-8, 1e-3, 1, 1e4, 1e8}

func allSized(size float64) []entry {
	return append(widths(sized[float64](size), sized[float32](size)), matrices(size)...)
}

// Scaling a set or a weight with the point scales the prox.
func TestProxIsAccurateAtEveryScale(t *testing.T) {
	unit := allSized(1)
	for _, size := range append([]float64{1e-20, 1e20}, sizes...) {
		for i, e := range allSized(size) {
			x := gaussian(seeded(3), e.dim, 2)
			t.Run(e.name, func(t *testing.T) {
				requireClose(t, times(1/size, e.prox(1.5, times(size, x))), unit[i].prox(1.5, x), 16*e.roundoff*length(x))
			})
		}
	}
}

func TestSquaresMayOverflowOrUnderflow(t *testing.T) {
	unit := append(sized[float64](1), matrices(1)...)
	for _, size := range []float64{1e-200, 1e200} {
		for i, e := range append(sized[float64](size), matrices(size)...) {
			x := gaussian(seeded(4), e.dim, 2)
			t.Run(e.name, func(t *testing.T) {
				requireClose(t, times(1/size, e.prox(1.5, times(size, x))), unit[i].prox(1.5, x), 16*e.roundoff*length(x))
			})
		}
	}
}

func requireProxInDomain(t *testing.T, e subject) {
	t.Helper()
	random := seeded(5)
	for _, scale := range sizes {
		for _, gamma := range []float64{1e-6, 0.3, 1e5} {
			for _, x := range []vec{gaussian(random, e.dim, scale), gaussian(random, e.dim, scale), constant(e.dim, scale), constant(e.dim, -scale)} {
				if value := e.atProx(gamma, x); math.IsNaN(value) || math.IsInf(value, 0) {
					t.Fatalf("the value is %v at %v, the prox of %v with γ = %v", value, e.prox(gamma, x), x, gamma)
				}
			}
		}
	}
}

func TestDomainsHoldEveryProx(t *testing.T) {
	entries := append(append(everything(), allSized(1e-8)...), allSized(1e8)...)
	forEach(t, entries, func(t *testing.T, e entry) {
		requireProxInDomain(t, e.subject)
		t.Run("conjugate", func(t *testing.T) { requireProxInDomain(t, e.dual()) })
	})
}

// A domain is widened by rounding only: at every scale, a small step from the
// edge leaves it.
func TestToleranceIsRelative(t *testing.T) {
	for _, size := range sizes {
		forEach(t, allSized(size), func(t *testing.T, e entry) {
			indicator := e.subject
			if e.atProx(1, gaussian(seeded(6), e.dim, 1e3*size)) != 0 {
				indicator = e.dual()
			}
			x := times(-size, floats.Span(make(vec, e.dim), -4, 9))
			if indicator.value(x) == 0 {
				x = times(-1, x)
			}
			p := indicator.prox(1, x)
			if length(p) == 0 {
				p = times(1e-3, x)
			}
			outward := plus(x, -1, p)
			if near := plus(p, 4096*e.roundoff*length(p)/length(outward), outward); !math.IsInf(indicator.value(near), 1) {
				t.Errorf("size %g: %v counts as inside, though the edge is at %v", size, near, p)
			}
		})
	}
}

func TestNaNIsPassedOn(t *testing.T) {
	forEach(t, everything(), func(t *testing.T, e entry) {
		for i := range e.dim {
			x := gaussian(seeded(7), e.dim, 1)
			for _, infinite := range []float64{inf, -inf} {
				x[i] = infinite
				e.value(e.prox(1, x)) // must return
			}
			x[i] = math.NaN()
			if p := e.prox(1, x); !floats.HasNaN(p) {
				t.Errorf("the prox of %v is %v", x, p)
			}
			if value := e.value(x); value < inf && !strings.HasPrefix(e.name, "Zero") && !strings.Contains(e.name, "zero") {
				t.Errorf("the value at %v is %v", x, value)
			}
			if value := e.conjugate(x); value < inf {
				t.Errorf("the conjugate at %v is %v", x, value)
			}
		}
	})
}

func TestProxAndGradientAllocateNothing(t *testing.T) {
	forEach(t, everything(), func(t *testing.T, e entry) {
		for _, scale := range []float64{0, 0.1, 10} {
			if n := e.allocations(gaussian(seeded(8), e.dim, scale)); n != 0 {
				t.Fatalf("%v allocations at scale %v", n, scale)
			}
		}
	})
}
